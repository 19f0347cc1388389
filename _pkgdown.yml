destination: _site
template:
  bootstrap: 5

reference:
- title: Probabilities and curves
  contents:
  - has_concept("curves")
- title: Cut-offs by cost
  contents:
  - has_concept("intervals")
- title: Cut-offs by criterion, and held-out results
  contents:
  - has_concept("criteria")
- title: Streams
  contents:
  - has_concept("streams")
- title: Plots, tables and SQL
  contents:
  - unimodal-plots
  - unimodal-tidiers
  - unimodal_sql
- title: Background
  contents:
  - unimodal-data
  - unimodal-method
  - unimodal-limits
