import sys

if __name__ == "__main__":
    # `python -m` puts the current folder first, where a user's random.py would hide Python's.
    if not sys.flags.safe_path:
        sys.path.append(sys.path.pop(0))
    from mcsim.cli import main

    main()
