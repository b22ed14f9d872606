"""`python -m fmeaflow`, for machines where the scripts folder is not on the PATH."""

from fmeaflow.cli.main import main

if __name__ == "__main__":
    main()
