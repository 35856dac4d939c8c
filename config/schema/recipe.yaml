# A survey's recipe. docs/recipes.md explains each key.
type: object
additionalProperties: false
required: [files, women, columns]
properties:
  title: {type: string}
  credit: {type: string}
  obtain: {type: string}
  notes: {type: string}
  expects: {type: string}
  recognised_by: {type: array, items: {type: string}, minItems: 1}
  simulated_from: {$ref: "#/$defs/name"}
  drop_impossible: {type: boolean}
  weights_within: {type: string}
  surveys:
    type: object
    additionalProperties: false
    dependentRequired: {rounds: [named_by], if_absent: [named_by]}
    properties:
      named_by: {type: string}
      rounds: {type: boolean}
      if_absent: {type: string}
      calendars:
        type: array
        items:
          description: a 'name', a 'date_origin', 'years', and either 'where' or 'suffix'.
          type: object
          additionalProperties: false
          required: [name, date_origin, years]
          oneOf: [{required: [where]}, {required: [suffix]}]
          properties:
            name: {type: string}
            where: {$ref: "#/$defs/filter", minProperties: 1}
            suffix: {$ref: "#/$defs/name"}
            date_origin:
              description: the month that 0 stands for, such as 1907-08, or a list of such.
              type: [string, array]
              pattern: "^[0-9]{4}-(0[1-9]|1[0-2])$"
              items: {$ref: "#/$defs/month"}
              minItems: 1
            years:
              type: object
              additionalProperties: false
              properties: {min: {type: integer}, max: {type: integer}}
  other_names: {type: object, additionalProperties: &texts {type: [string, array], items: {type: string}}}
  labels:
    type: object
    additionalProperties:
      type: object
      propertyNames: {type: number}
      additionalProperties:
        <<: *texts
        description: text, or a list of texts. Put quotes round yes and no, which YAML takes for true and false.
  files:
    type: object
    minProperties: 1
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: [string, object]
      additionalProperties: false
      required: [path]
      dependentRequired: {url: [sha256], only_if_named: [optional]}
      properties:
        path: {type: string}
        package: {$ref: "#/$defs/name"}
        sha256: {$ref: "#/$defs/sha256"}
        url: {type: string}
        optional: {type: boolean}
        only_if_named: {type: boolean}
        if_absent: {type: string}
  dates:
    type: object
    additionalProperties: false
    properties:
      missing: {$ref: "#/$defs/scalars"}
      estimated_above: {$ref: "#/$defs/count"}
      year_alone_above: {$ref: "#/$defs/count"}
      unknown_month: {type: integer, minimum: 1, maximum: 12}
      # surveys/options.py adds the reading options for dates here.
  women:
    type: object
    additionalProperties: false
    required: [file]
    dependentRequired: {one_row_a_birth: [key]}
    properties:
      <<: &table
        file: {type: string}
        dictionary: {type: string}
        format: {enum: [delimited, fixed, excel, stata, spss, sas, xport, parquet]}
        # surveys/options.py adds the reading options for a file, such as encoding, here.
        line_length: {$ref: "#/$defs/count"}
        key: {type: [string, array], items: {type: string}, minItems: 1}
        record_type: {$ref: "#/$defs/filter"}
        leave_out: {type: array, items: {$ref: "#/$defs/rule"}}
        refuse: {type: array, items: {$ref: "#/$defs/rule", required: [where]}}
        fields:
          type: object
          propertyNames: {type: string}
          additionalProperties:
            description: the first and the last column, such as [12, 15].
            type: [array, object]
            items: &column {type: integer, minimum: 1, maximum: 100000}
            minItems: 1
            maxItems: 2
            additionalProperties: false
            required: [columns]
            properties:
              columns: {type: array, items: *column, minItems: 1, maxItems: 2}
              step: *column
              count: {type: integer, minimum: 1, maximum: 40}
      one_row_a_birth: {type: boolean}
  births:
    type: object
    additionalProperties: false
    required: [file, key, date]
    dependentRequired: {alive: [died]}
    properties:
      <<: *table
      date: {$ref: "#/$defs/value"}
      children: {$ref: "#/$defs/value"}
      dated: &dated {enum: [first, newest, recent]}
      interval: {type: string}
      months_ago: {type: string}
      sex: {$ref: "#/$defs/value"}
      alive: {$ref: "#/$defs/value"}
      died: {$ref: "#/$defs/value"}
  households:
    type: object
    additionalProperties: false
    required: [file, key]
    properties:
      file: {type: string}
      key: {type: [string, array], items: {type: string}, minItems: 1}
  birth_columns:
    type: object
    additionalProperties: false
    required: [date, count]
    dependentRequired: {alive: [died]}
    properties:
      date: {$ref: "#/$defs/value"}
      count: {type: integer, minimum: 1, maximum: 40}
      dated: *dated
      last: {$ref: "#/$defs/value"}
      interval: {type: string}
      months_ago: {type: string}
      sex: {$ref: "#/$defs/value"}
      alive: {$ref: "#/$defs/value"}
      died: {$ref: "#/$defs/value"}
  columns:
    type: object
    required: [born, interviewed]
    propertyNames: {type: string}
    additionalProperties: {$ref: "#/$defs/value"}
dependentSchemas:
  weights_within:
    description: either 'weights_within' or 'named_by' under 'surveys', not both.
    properties: {surveys: {not: {required: [named_by]}}}
$defs:
  rule:
    description: a 'reason', and either 'where' or 'unless'.
    type: object
    additionalProperties: false
    required: [reason]
    oneOf: [{required: [where]}, {required: [unless]}]
    properties:
      where: {$ref: "#/$defs/filter", minProperties: 1}
      unless: {$ref: "#/$defs/filter", minProperties: 1}
      reason: {type: string}
      if_absent: {type: string}
      other_calendar: {type: boolean}
      optional: {type: boolean}
  value:
    type: [string, object]
    additionalProperties: false
    minProperties: 1
    dependentRequired: {year: [month], month: [year], codes: [from], ranges: [from], labels: [from], whole_survey: [cases]}
    properties:
      from: {type: string}
      value: {type: [string, number, "null"]}
      year: {type: [string, integer], minimum: 1500, maximum: 2057}
      month: {type: [string, integer], minimum: 1, maximum: 12}
      last_year_in_label: {type: string}
      crossed: {type: array, items: {type: string}, minItems: 2}
      first_of: {type: array, items: {$ref: "#/$defs/value", not: {type: object, required: [first_of]}}, minItems: 1}
      if_absent: {type: string}
      optional: {type: boolean}
      missing: {$ref: "#/$defs/scalars"}
      none: {$ref: "#/$defs/scalars"}
      labels: {type: boolean}
      codes:
        type: object
        propertyNames:
          description: numbers or text. Put quotes round yes, no, on and off, which YAML takes for true and false.
          type: [string, number]
        additionalProperties:
          description: numbers or text. Put quotes round yes, no, on and off, which YAML takes for true and false.
          type: [string, number, "null"]
      ranges: {type: object, additionalProperties: {$ref: "#/$defs/range"}}
      scale: {type: number}
      add: {type: number}
      plus: {type: string}
      not_after: {type: string}
      whole_survey: {type: boolean}
      where: {$ref: "#/$defs/filter"}
      cases: {type: array, items: {$ref: "#/$defs/value", type: object, required: [where], not: {required: [first_of]}}}
