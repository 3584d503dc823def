"""The rules, each as a summary of stops and its join, or as a walk along the route."""
