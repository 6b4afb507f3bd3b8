description: What each location_type of the stock plan stands for. Add your own codes here.
fields:
  - { name: location_type, type: string, required: true }
  - { name: kind, type: string, required: true }
quality_checks:
  - { type: unique, field: location_type }
  - { type: accepted_values, field: kind, values: [dc, rdc, plant, vendor] }
