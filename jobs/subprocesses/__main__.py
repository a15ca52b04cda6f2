"""The child process of `isolation`. It takes its pipe, its niceness and the modules to preload."""

import sys

from jobs.subprocesses import isolation

if __name__ == "__main__":
    descriptor, niceness, *preload = sys.argv[1:]
    isolation.serve(int(descriptor), int(niceness), preload)
