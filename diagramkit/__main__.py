"""This runs the command line as `python -m diagramkit`."""

from diagramkit.cli.main import main

if __name__ == "__main__":
    main()
