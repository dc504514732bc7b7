"""All the measurements of docs/performance.md, in one run."""

import loading
import optimum
import searches

for part in (searches, optimum, loading):
    print(f"\n== {part.__doc__.splitlines()[0]}\n", flush=True)
    part.main()
