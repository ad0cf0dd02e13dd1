"""`python -m nwalk_cli` is `nwalk`."""

from nwalk_cli.commands.main import main

if __name__ == "__main__":
    main()
