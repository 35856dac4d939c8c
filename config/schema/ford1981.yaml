type: object
properties:
  fit:
    additionalProperties: false
    properties:
      groups: {type: object, propertyNames: {$ref: "#/$defs/name"}, additionalProperties: {$ref: "#/$defs/filter"}}
      periods: {type: array, items: {$ref: "#/$defs/range", items: {type: integer}}}
  tests:
    additionalProperties: false
    properties:
      orders: &orders {type: array, items: {type: integer, minimum: 1, maximum: 6}}
      comparisons: &comparisons
        type: object
        additionalProperties: {type: array, minItems: 2, uniqueItems: true, items: {type: string}}
  counterfactuals:
    additionalProperties: false
    properties:
      orders: *orders
      months: {type: array, minItems: 1, items: {enum: [12, 18, 24, 30, 36, 48, 60]}}
      comparisons: *comparisons
  exhibits:
    additionalProperties: false
    properties:
      weights_count_women: {type: boolean}
      each_survey: {type: boolean}
      born_from: {type: [integer, "null"]}
  simulation:
    additionalProperties: false
    properties:
      last_month_with_no_births: {type: integer, minimum: 0, maximum: 6}
      stand_ins:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [for, from, groups]
          properties: {for: {type: string}, from: {type: string}, groups: {$ref: "#/$defs/scalars"}}
      year_begun: {type: integer, minimum: 1900, maximum: 2040}
      age_begun: {type: integer, minimum: 20, maximum: 44}
      months_between_births: {type: integer, minimum: 9, maximum: 36}
      groups: {type: object, additionalProperties: {type: object, additionalProperties: {$ref: "#/$defs/scalar"}}}
