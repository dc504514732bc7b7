"""All the measurements of docs/performance.md, in one run."""

import catalogues
import functions
import loading
import mosso_plus
import optimum
import searches
import standby

for part in (searches, mosso_plus, optimum, standby, catalogues, functions, loading):
    print(f"\n== {part.__doc__.splitlines()[0]}\n", flush=True)
    part.main()
