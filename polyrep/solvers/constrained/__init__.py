"""Plans and fronts under side constraints. `stages` says which method runs when."""
