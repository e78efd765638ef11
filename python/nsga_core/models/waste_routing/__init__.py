"""Location-routing for waste collection (Rabbani, Farrokhi-Asl and Asgarian 2017)."""
