"""The `gpcore` command."""

from gpcore.forwarding import find


def main() -> None:
    find("run_command_line")()


if __name__ == "__main__":
    main()
