"""Sites, rays and flights. A shape knows no atom."""
