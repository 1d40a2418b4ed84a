"""The instance, the schedule and the model's rows."""
