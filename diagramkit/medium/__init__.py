"""All orders of scattering in a medium, by two methods that share no physics: `transport` and `paths`."""
