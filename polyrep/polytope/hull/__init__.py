"""Complete linear descriptions, by double description over the minimal schedules."""
