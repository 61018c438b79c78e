DATA:
  - type: formula 1
    wavelength_range: 0.3 2
    coefficients: 0 1.1 0.1
  - type: tabulated k
    data: |
      0.4 0.01
      0.8 0
