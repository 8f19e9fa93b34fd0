import sys

from pandemic_scope.cli.main import console

if __name__ == "__main__":
    sys.exit(console())
