# Built with the tests, which run it.
executable('example', 'c/example.c', dependencies: libjumble_client)
