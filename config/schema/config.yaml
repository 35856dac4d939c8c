# config/config.yaml. Each paper's section is checked against paper.yaml and the paper's own schema.
type: object
additionalProperties: false
properties:
  papers: {type: array, uniqueItems: true, items: {$ref: "#/$defs/name"}}
  surveys: {type: [array, "null"], items: {$ref: "#/$defs/name"}}
  data: {type: [string, "null"]}
  replicate: {type: boolean}
  download: {type: boolean}
  checksums: {type: object, additionalProperties: {$ref: "#/$defs/sha256"}}
  own_surveys:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      anyOf: [{required: [recipe]}, {required: [files], properties: {files: {maxItems: 1}}}]
      description: a recipe, or the one file that holds a history table.
      properties:
        title: {type: string}
        recipe: {type: string}
        files: {type: array, minItems: 1, items: {type: string}}
        papers: {type: array, items: {$ref: "#/$defs/name"}}
        # surveys/options.py adds each field of ReadOptions here.
  study:
    type: [object, "null"]
    additionalProperties: false
    properties:
      title: {type: string, minLength: 1}
      surveys: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/name"}}
      by: {type: array, items: {type: string, minLength: 1}}
      max_age: {type: integer, minimum: 15, maximum: 120}
      keep_weights: {type: boolean}
  seed: {type: integer, minimum: 0}
  bootstrap:
    type: object
    additionalProperties: false
    properties:
      replicates: {type: integer, minimum: 0, maximum: 100000, not: {const: 1}}
      batch: {type: integer, minimum: 2}
  threads: {$ref: "#/$defs/count"}
