# What every paper's section has. The settings of its steps are checked against the paper's own schema.
type: object
additionalProperties: false
properties:
  title: {type: string}
  standing: {type: string}
  model: {enum: [life_table, coale_mcneil, poisson_qs, birth_process]}
  subgroups: {$ref: "#/$defs/subgroups"}
  simulation: {type: object}
  series: {type: object}
  <<: &steps
    fit: {type: object}
    tests: {type: object}
    counterfactuals: {type: object}
    exhibits: {type: object}
  datasets:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: [object, "null"]
      additionalProperties: false
      required: [evidence]
      if: {properties: {evidence: {const: population}}}
      then: {required: [population], properties: {surveys: false}}
      else:
        if: {properties: {evidence: {const: recomputed}}}
        else: {required: [surveys]}
      properties:
        <<: *steps
        title: {type: string}
        note: {type: string}
        evidence: {enum: [original, same-population, population, recomputed, simulated, extension]}
        surveys: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/name"}}
        population: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/name"}}
        where: {$ref: "#/$defs/filter"}
        as_of: {$ref: "#/$defs/month"}
        subgroups: {$ref: "#/$defs/subgroups"}
$defs:
  subgroups:
    type: object
    minProperties: 1
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: [object, "null"]
      additionalProperties: false
      properties:
        where: {$ref: "#/$defs/filter"}
        as_of: {$ref: "#/$defs/month"}
        fit: {type: object}
