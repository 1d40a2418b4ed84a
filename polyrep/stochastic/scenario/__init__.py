"""The cheapest plan for one scenario, in which every life is known."""
