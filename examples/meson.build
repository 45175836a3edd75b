# Built with the tests, which run them.
executable('example', 'c/example.c', dependencies: libjumble_client)
executable('in_process', 'c/in_process.c', dependencies: [libjumble, formats])
