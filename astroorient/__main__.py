"""``python -m astroorient``"""

from astroorient.cli.main import main

main()
