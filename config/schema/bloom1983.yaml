type: object
properties:
  fit:
    additionalProperties: false
    properties:
      layout: {enum: [NSFG, NLS, CPS]}
      compare: {type: boolean}
      mothers_only: {type: boolean}
      cohorts:
        type: array
        minItems: 1
        items: &cohort
          description: an age or a year of birth, or a range of either, such as 25-29.
          type: [string, integer]
          pattern: "^[0-9]+(-[0-9]+)?$"
      covariates: {type: array, items: {$ref: "#/$defs/name"}}
      dummies: {type: object, propertyNames: {$ref: "#/$defs/name"}, additionalProperties: {$ref: "#/$defs/filter"}}
      fixed_proportion: {type: object, additionalProperties: {type: number, exclusiveMinimum: 0, maximum: 1}}
      censor_at: {type: array, items: &age {type: integer, minimum: 15, maximum: 60}}
      project_to: *age
      trend_ages: {type: [array, "null"], minItems: 2, maxItems: 2, items: *age}
  counterfactuals:
    additionalProperties: false
    properties:
      compare: {type: object, additionalProperties: &pair {type: array, minItems: 2, maxItems: 2, items: *cohort}}
      otherwise: *pair
  exhibits:
    additionalProperties: false
    properties:
      each_survey: {type: boolean}
      oldest_scored: {type: object, additionalProperties: {type: integer}}
  simulation:
    additionalProperties: false
    properties:
      interviewed: {type: object, propertyNames: {enum: [NSFG, NLS, CPS]}, additionalProperties: {$ref: "#/$defs/month"}}
      shares:
        type: object
        propertyNames: {enum: [black, non_catholic, rural, worked_before_first_birth, ed_hs, ed_gt_hs]}
        additionalProperties: {$ref: "#/$defs/share"}
      illegible: {type: object, additionalProperties: {type: number}}
  tests: {additionalProperties: false}
