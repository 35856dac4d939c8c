type: object
properties:
  fit:
    additionalProperties: false
    properties:
      printed_cohort: {enum: [null, 1, 2, 3, 4]}
      series: {type: array, items: {type: string}}
      start_age: {type: integer, minimum: 5, maximum: 19}
      pause: {type: integer, minimum: 0, maximum: 120}
      terms: {type: object, additionalProperties: {anyOf: [{type: "null"}, {$ref: "#/$defs/formula"}]}}
      specifications:
        type: object
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties:
          type: [object, "null"]
          additionalProperties: false
          required: [terms]
          properties:
            terms: {type: array, items: {type: string}}
            needs: {type: array, items: {type: string}}
            # A name or Box-Cox powers. workflow/plan/config.py checks it against the birth process's FORMS.
            duration: {type: [string, array], items: {type: number}}
            knots: {type: integer, minimum: 3, maximum: 12}
            stayers: {type: boolean}
            mass_points: {enum: [auto, 1, 2, 3, 4, 5, 6]}
            starts: {$ref: "#/$defs/count"}
            least_gain: {type: number, minimum: 0}
            age_clock: {type: boolean}
      split_sample: {type: array, items: {type: string}}
  tests:
    additionalProperties: false
    properties:
      ages: &ages {type: array, minItems: 1, items: &age {type: integer, minimum: 20, maximum: 60}}
      draws: {$ref: "#/$defs/count"}
  counterfactuals:
    additionalProperties: false
    properties:
      ages: *ages
      draws: {$ref: "#/$defs/count"}
      cohort: {type: [string, "null"]}
      to_age: *age
      piecemeal: {type: [string, "null"]}
      piecemeal_women: {type: integer, minimum: 0}
      rise: {type: number, exclusiveMinimum: 0}
      raise: &raise {type: object, additionalProperties: {type: string}}
      placebo:
        type: [object, "null"]
        additionalProperties: false
        required: [specification, raise]
        properties: {specification: {type: string}, raise: *raise}
      scenarios:
        type: object
        additionalProperties:
          type: [object, "null"]
          additionalProperties: false
          properties:
            specification: {type: string}
            scale: {type: object, additionalProperties: {type: number}}
            replace: {type: object, additionalProperties: {type: [number, string]}}
            transitions: {type: array, items: {enum: [1, 2, 3]}}
  exhibits:
    additionalProperties: false
    properties:
      series_note: {type: string}
      placebo_note: {type: string}
      meanings: {type: object, additionalProperties: {type: string}}
      assumed_shares: &shares
        type: object
        propertyNames: {enum: [urban, white_collar]}
        additionalProperties: {$ref: "#/$defs/share"}
      assumed_wages: &wages
        type: object
        propertyNames: {enum: [male_income, female_wage]}
        additionalProperties:
          type: object
          propertyNames: {enum: [level_1970, growth, over_years, years_to_full]}
          additionalProperties: {type: number, exclusiveMinimum: 0}
  series:
    additionalProperties: false
    properties:
      us_economy: {additionalProperties: false}
      us_income_line: {additionalProperties: false}
      assumed_wages: *wages
  simulation:
    additionalProperties: false
    properties:
      interviewed: {$ref: "#/$defs/month"}
      shares: *shares
      wages: *wages
      union:
        additionalProperties: false
        properties:
          earliest_age: {type: number, minimum: 10, exclusiveMaximum: 20}
          sigma: {type: number, exclusiveMinimum: 0}
          share_by_20: {$ref: "#/$defs/range"}
