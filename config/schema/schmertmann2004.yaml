type: object
properties:
  fit:
    additionalProperties: false
    properties:
      group: {enum: [null, ALL, WNH, BNH, NATIVE, ALL_FB, MEX, OFB]}
      years: {type: [array, "null"], minItems: 2, maxItems: 2, items: &year {type: integer, minimum: 1500, maximum: 2100}}
      knots: {type: [array, "null"], maxItems: 10, uniqueItems: true, items: *year}
      hold_before: {type: [integer, "null"]}
      half_cell: {type: boolean}
      last_age: {anyOf: [{type: number, minimum: 35, maximum: 60}, {const: auto}]}
      experiments: {type: boolean}
  exhibits:
    additionalProperties: false
    properties:
      schedule_years: {type: [array, "null"], items: *year}
  simulation:
    additionalProperties: false
    properties:
      ages: {type: object, additionalProperties: {$ref: "#/$defs/range"}}
      native_shares: {type: object, propertyNames: {enum: [WNH, BNH]}, additionalProperties: {$ref: "#/$defs/share"}}
      mean_years_since_arrival: {type: number, exclusiveMinimum: 0}
      mexican_share_by_arrival: {type: array, minItems: 1, items: {$ref: "#/$defs/range"}}
      fertility_abroad: {type: number, minimum: 0}
  tests: {additionalProperties: false}
  counterfactuals: {additionalProperties: false}
