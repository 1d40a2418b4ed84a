import subprocess
import sys

IN_THREADS = """
import polyrep as pr
from concurrent.futures import ThreadPoolExecutor
from polyrep.lp.cbc import silenced

def bound(horizon):
    return pr.lp_bound(pr.load("course", horizon=horizon)).value

with ThreadPoolExecutor(4) as pool:
    print(list(pool.map(bound, range(40, 48))) == list(map(bound, range(40, 48))))
    with silenced():
        pool.submit(print, "from another thread", flush=True).result()
print("the end")
"""


def test_lps_in_threads_print_no_log_and_lose_no_output():
    printed = subprocess.check_output([sys.executable, "-c", IN_THREADS], text=True)
    assert printed.splitlines() == ["True", "from another thread", "the end"]
