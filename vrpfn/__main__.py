"""`python -m vrpfn` is the `vrpfn` command."""

from vrpfn.cli import main

if __name__ == "__main__":
    main()
