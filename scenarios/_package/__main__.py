"""``python -m relot``"""

from relot.scenarios.cli import main

if __name__ == "__main__":
    main()
