"""All of Japan through a real station. `python -m benchmarks.national --help` lists the measures."""
