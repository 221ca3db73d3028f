format: jb-book
root: chapters/intro
parts:
  - caption: Before you start
    chapters:
      - file: chapters/primer
  - caption: The five studies
    chapters:
      - file: chapters/poisson-indices
      - file: chapters/crow-amsaa
      - file: chapters/grade-crossings
      - file: chapters/hazmat-risk
      - file: chapters/worker-renewal
  - caption: The evidence
    chapters:
      - file: chapters/ledger
      - file: chapters/calibration
  - caption: Manual
    chapters:
      - file: docs/app
      - file: docs/running
      - file: docs/methods
      - file: docs/teaching
      - file: docs/speed
      - file: docs/library
      - file: docs/development
  - caption: Your records
    chapters:
      - file: docs/your-data
      - file: docs/logs
      - file: docs/exposure
      - file: docs/injury-classes
      - file: docs/fleets
      - file: docs/crossings
      - file: docs/incidents
      - file: docs/workforces
  - caption: Look it up
    chapters:
      - file: chapters/glossary
      - file: chapters/bibliography
