"""`python -m gpcore`."""

from gpcore.cli import main

if __name__ == "__main__":
    main()
