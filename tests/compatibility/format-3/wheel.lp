\ Stable sets in a wheel: the hub h is joined to each vertex of the cycle v1 to v5.
Maximize
 weight: 2 h + v1 + v2 + v3 + v4 + v5
Subject To
 rim1: v1 + v2 <= 1
 rim2: v2 + v3 <= 1
 rim3: v3 + v4 <= 1
 rim4: v4 + v5 <= 1
 rim5: v5 + v1 <= 1
 spoke1: h + v1 <= 1
 spoke2: h + v2 <= 1
 spoke3: h + v3 <= 1
 spoke4: h + v4 <= 1
 spoke5: h + v5 <= 1
Binary
 h v1 v2 v3 v4 v5
End
