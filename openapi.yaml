openapi: 3.1.0
info:
  title: Tailcheck
  description: 'Backtests of market-risk models, with finite-sample p-values.


    P&L is positive for a profit; `var` and `es` are positive for a loss. A row''s `date` is the day on which the P&L was

    realised. Errors are `application/problem+json`.'
  version: 1.0.0
paths:
  /v1/portfolios/{portfolio}/observations:
    post:
      tags:
      - Observations
      summary: Post Observations
      description: 'Stores all the rows or none, and creates the portfolio if it is new.


        Values that are already stored change nothing. Different ones get 409, unless they are sent as a restatement.'
      operationId: post_observations
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: restate
        in: query
        required: false
        schema:
          type: boolean
          description: Store values that differ from the stored ones, as a new revision
          default: false
          title: Restate
        description: Store values that differ from the stored ones, as a new revision
      - name: reason
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 4000
          - type: 'null'
          description: Why; required with `restate`
          title: Reason
        description: Why; required with `restate`
      - name: model
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          description: For a file; a JSON batch may name its own
          title: Model
        description: For a file; a JSON batch may name its own
      - name: var_sign
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - loss_positive
            - loss_negative
            type: string
          - type: 'null'
          description: The sign of a loss in VaR and ES, if it must be stated
          title: Var Sign
        description: The sign of a loss in VaR and ES, if it must be stated
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Receipt'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Batch'
          text/csv:
            schema:
              type: string
            example: 'date,pnl,var_99

              2024-01-02,-1200.5,23000

              '
          multipart/form-data:
            schema:
              type: object
              properties:
                file:
                  type: string
                  format: binary
              required:
              - file
    get:
      tags:
      - Observations
      summary: List Observations
      description: Each day as it stands, with its PIT, VaR, ES and exceptions.
      operationId: list_observations
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
          default: 100
          title: Limit
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 2000
          - type: 'null'
          title: Cursor
      - name: from
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The earliest date, included
          title: From
        description: The earliest date, included
      - name: to
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The latest date, included
          title: To
        description: The latest date, included
      - name: model
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          description: '`default`, or the only model'
          title: Model
        description: '`default`, or the only model'
      - name: pnl
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - actual
            - hypothetical
            - risk_theoretical
            type: string
          - type: 'null'
          description: '`actual`, or the only kind'
          title: Pnl
        description: '`actual`, or the only kind'
      - name: known_at
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          description: Read the data as it stood then
          title: Known At
        description: Read the data as it stood then
      - name: confidence
        in: query
        required: false
        schema:
          type: array
          items:
            type: number
          maxItems: 10
          description: Levels beside 95%, 97.5%, 99% and the reported
          default: []
          title: Confidence
        description: Levels beside 95%, 97.5%, 99% and the reported
      - name: seed
        in: query
        required: false
        schema:
          type: integer
          minimum: 0
          exclusiveMaximum: 9223372036854775808
          default: 1
          title: Seed
      - name: tails
        in: query
        required: false
        schema:
          enum:
          - fitted
          - randomized
          type: string
          default: fitted
          title: Tails
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_StoredObservation_'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios/{portfolio}/observations/{date}/revisions:
    get:
      tags:
      - Observations
      - Audit
      summary: List Revisions
      description: Every change to one day, oldest first.
      operationId: list_revisions
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: date
        in: path
        required: true
        schema:
          type: string
          format: date
          examples:
          - '2024-01-02'
          title: Date
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Revision_'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios/{portfolio}/backtests:
    post:
      tags:
      - Backtests
      summary: Create Backtest
      description: Backtest a model and store the result.
      operationId: create_backtest
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: wait
        in: query
        required: false
        schema:
          type: number
          maximum: 3600
          minimum: 0
          description: Seconds to wait for the end
          default: 30
          title: Wait
        description: Seconds to wait for the end
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 200
          - type: 'null'
          description: The same request with the same key makes nothing new
          title: Idempotency-Key
        description: The same request with the same key makes nothing new
      requestBody:
        content:
          application/json:
            schema:
              anyOf:
              - $ref: '#/components/schemas/BacktestRequest'
              - type: 'null'
              title: Body
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Backtest'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '202':
          description: Its null table is still being simulated
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Backtest'
    get:
      tags:
      - Backtests
      summary: List Backtests
      description: The finished ones, newest first, without their result rows.
      operationId: list_backtests
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
          default: 100
          title: Limit
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 2000
          - type: 'null'
          title: Cursor
      - name: from
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The earliest date, included
          title: From
        description: The earliest date, included
      - name: to
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The latest date, included
          title: To
        description: The latest date, included
      - name: model
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          title: Model
      - name: reject
        in: query
        required: false
        schema:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Reject
      - name: zone
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - green
            - amber
            - red
            type: string
          - type: 'null'
          title: Zone
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_BacktestSummary_'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/backtests/{id}:
    get:
      tags:
      - Backtests
      summary: Get Backtest
      operationId: get_backtest
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 200
          examples:
          - 0f8fad5bd9cb469fa16570867728950e
          title: Id
      - name: wait
        in: query
        required: false
        schema:
          type: number
          maximum: 3600
          minimum: 0
          description: Seconds to wait for the end
          default: 0
          title: Wait
        description: Seconds to wait for the end
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Backtest'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/backtests/{id}/verify:
    post:
      tags:
      - Backtests
      - Audit
      summary: Verify Backtest
      description: Compute it again from its recorded inputs, and compare. Nothing about the backtest changes.
      operationId: verify_backtest
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 200
          examples:
          - 0f8fad5bd9cb469fa16570867728950e
          title: Id
      - name: wait
        in: query
        required: false
        schema:
          type: number
          maximum: 3600
          minimum: 0
          description: Seconds to wait for the end
          default: 30
          title: Wait
        description: Seconds to wait for the end
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Verification'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/results:
    get:
      tags:
      - Backtests
      - Audit
      summary: List Results
      description: Result rows of all backtests, by date.
      operationId: list_results
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
          default: 100
          title: Limit
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 2000
          - type: 'null'
          title: Cursor
      - name: from
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The earliest date, included
          title: From
        description: The earliest date, included
      - name: to
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The latest date, included
          title: To
        description: The latest date, included
      - name: portfolio
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          title: Portfolio
      - name: model
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          title: Model
      - name: test
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 200
          - type: 'null'
          title: Test
      - name: confidence
        in: query
        required: false
        schema:
          anyOf:
          - type: number
          - type: 'null'
          title: Confidence
      - name: reject
        in: query
        required: false
        schema:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Reject
      - name: backtest
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 200
          - type: 'null'
          title: Backtest
      - name: superseded
        in: query
        required: false
        schema:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Superseded
      - name: format
        in: query
        required: false
        schema:
          enum:
          - json
          - csv
          type: string
          description: '`csv` streams every matching row, whatever the limit'
          default: json
          title: Format
        description: '`csv` streams every matching row, whatever the limit'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_ResultRow_'
            text/csv:
              schema:
                type: string
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/tests:
    get:
      tags:
      - Backtests
      summary: List Tests
      description: The catalogue of tests.
      operationId: list_tests
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_CatalogueEntry_'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs:
    get:
      tags:
      - Jobs
      summary: List Jobs
      description: Newest first.
      operationId: list_jobs
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
          default: 100
          title: Limit
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 2000
          - type: 'null'
          title: Cursor
      - name: kind
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 200
          - type: 'null'
          title: Kind
      - name: status
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - queued
            - running
            - succeeded
            - failed
            - cancelled
            type: string
          - type: 'null'
          title: Status
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_JobSummary_'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}:
    get:
      tags:
      - Jobs
      summary: Get Job
      operationId: get_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 200
          examples:
          - 0f8fad5bd9cb469fa16570867728950e
          title: Id
      - name: wait
        in: query
        required: false
        schema:
          type: number
          maximum: 3600
          minimum: 0
          description: Seconds to wait for the end
          default: 0
          title: Wait
        description: Seconds to wait for the end
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}/cancel:
    post:
      tags:
      - Jobs
      summary: Cancel Job
      operationId: cancel_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 200
          examples:
          - 0f8fad5bd9cb469fa16570867728950e
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/critical-values:
    post:
      tags:
      - Jobs
      summary: Critical values of the distribution-free tests at any sample size
      operationId: start_critical_values
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          type: number
          maximum: 3600
          minimum: 0
          description: Seconds to wait for the end
          default: 0
          title: Wait
        description: Seconds to wait for the end
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 200
          - type: 'null'
          description: The same request with the same key makes nothing new
          title: Idempotency-Key
        description: The same request with the same key makes nothing new
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/CriticalValuesRequest'
      responses:
        '202':
          description: Accepted, or an identical job that has finished
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CriticalValuesJob'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/power:
    post:
      tags:
      - Jobs
      summary: How often each test, and the verdict, notices a wrong model
      operationId: start_power
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          type: number
          maximum: 3600
          minimum: 0
          description: Seconds to wait for the end
          default: 0
          title: Wait
        description: Seconds to wait for the end
      - name: Idempotency-Key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 200
          - type: 'null'
          description: The same request with the same key makes nothing new
          title: Idempotency-Key
        description: The same request with the same key makes nothing new
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PowerRequest'
      responses:
        '202':
          description: Accepted, or an identical job that has finished
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PowerJob'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios:
    get:
      tags:
      - Portfolios
      summary: List Portfolios
      operationId: list_portfolios
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
          default: 100
          title: Limit
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 2000
          - type: 'null'
          title: Cursor
      - name: tag
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          title: Tag
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Portfolio_'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios/{portfolio}:
    get:
      tags:
      - Portfolios
      summary: Get Portfolio
      operationId: get_portfolio
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Portfolio'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    put:
      tags:
      - Portfolios
      summary: Replace Portfolio Settings
      description: Creates the portfolio if it is new. A field that is left out returns to its default.
      operationId: replace_portfolio_settings
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PortfolioSettings'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Portfolio'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    patch:
      tags:
      - Portfolios
      summary: Change Portfolio Settings
      description: Creates the portfolio if it is new. A field that is left out keeps its value.
      operationId: change_portfolio_settings
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PortfolioSettings'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Portfolio'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios/{portfolio}/models/{model}:
    put:
      tags:
      - Portfolios
      summary: Replace Model Settings
      description: The model's horizon, and whether its observations overlap.
      operationId: replace_model_settings
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: model
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - default
          title: Model
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ModelSettings'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Portfolio'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/changes:
    get:
      tags:
      - Portfolios
      - Audit
      summary: List Changes
      description: Who changed what, oldest first.
      operationId: list_changes
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
          default: 100
          title: Limit
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 2000
          - type: 'null'
          title: Cursor
      - name: portfolio
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          title: Portfolio
      - name: author
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 200
          - type: 'null'
          title: Author
      - name: action
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 200
          - type: 'null'
          title: Action
      - name: since
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Since
      - name: until
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Until
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_Change_'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios/{portfolio}/exceptions:
    get:
      tags:
      - Exceptions
      summary: List Exceptions
      description: 'The exception register: each exception with its size and its notes.'
      operationId: list_exceptions
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
          default: 100
          title: Limit
      - name: cursor
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 2000
          - type: 'null'
          title: Cursor
      - name: from
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The earliest date, included
          title: From
        description: The earliest date, included
      - name: to
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The latest date, included
          title: To
        description: The latest date, included
      - name: model
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          description: '`default`, or the only model'
          title: Model
        description: '`default`, or the only model'
      - name: pnl
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - actual
            - hypothetical
            - risk_theoretical
            type: string
          - type: 'null'
          description: By default, actual and hypothetical
          title: Pnl
        description: By default, actual and hypothetical
      - name: known_at
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          description: Read the data as it stood then
          title: Known At
        description: Read the data as it stood then
      - name: confidence
        in: query
        required: false
        schema:
          type: number
          default: 0.99
          title: Confidence
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Page_ExceptionEntry_'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios/{portfolio}/exceptions/{date}/notes:
    post:
      tags:
      - Exceptions
      summary: Add Note
      description: Explain or waive a day's exceptions. Later backtests count with and without waivers.
      operationId: add_note
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: date
        in: path
        required: true
        schema:
          type: string
          format: date
          examples:
          - '2024-01-02'
          title: Date
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NoteRequest'
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Note'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios/{portfolio}/monitoring:
    get:
      tags:
      - Exceptions
      summary: Get Monitoring
      description: The e-processes for VaR and ES, from the model's first day or from `from`. An alarm is valid on any day.
      operationId: get_monitoring
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: from
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The earliest date, included
          title: From
        description: The earliest date, included
      - name: to
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: The latest date, included
          title: To
        description: The latest date, included
      - name: model
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          description: '`default`, or the only model'
          title: Model
        description: '`default`, or the only model'
      - name: pnl
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - actual
            - hypothetical
            - risk_theoretical
            type: string
          - type: 'null'
          description: '`actual`, or the only kind'
          title: Pnl
        description: '`actual`, or the only kind'
      - name: known_at
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          description: Read the data as it stood then
          title: Known At
        description: Read the data as it stood then
      - name: var_confidence
        in: query
        required: false
        schema:
          type: number
          default: 0.99
          title: Var Confidence
      - name: es_confidence
        in: query
        required: false
        schema:
          type: number
          default: 0.975
          title: Es Confidence
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Monitoring'
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/portfolios/{portfolio}/daily-record:
    get:
      tags:
      - Exceptions
      summary: Get Daily Record
      description: Each day's P&L, VaR, ES and PIT for the last 500 days, as 12 CFR 217.205(c) asks.
      operationId: get_daily_record
      parameters:
      - name: portfolio
        in: path
        required: true
        schema:
          type: string
          minLength: 1
          maxLength: 100
          examples:
          - rates
          title: Portfolio
      - name: days
        in: query
        required: false
        schema:
          type: integer
          maximum: 100000
          minimum: 1
          default: 500
          title: Days
      - name: as_of
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          description: By default, the last date that has both P&L and a forecast
          title: As Of
        description: By default, the last date that has both P&L and a forecast
      - name: model
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 100
          - type: 'null'
          title: Model
      - name: pnl
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - actual
            - hypothetical
            - risk_theoretical
            type: string
          - type: 'null'
          description: The kind of P&L whose PIT is given
          title: Pnl
        description: The kind of P&L whose PIT is given
      - name: known_at
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Known At
      responses:
        '200':
          description: Successful Response
          content:
            text/csv:
              schema:
                type: string
        4XX:
          description: The request was refused, and nothing was stored
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: The database cannot be reached
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /healthz:
    get:
      tags:
      - Operations
      summary: Liveness
      description: The process is up. It says nothing of the database.
      operationId: liveness
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                additionalProperties:
                  type: string
                type: object
                title: Response Liveness
components:
  schemas:
    Ar1:
      properties:
        family:
          type: string
          const: ar1
          title: Family
        rho:
          type: number
          exclusiveMaximum: 1.0
          exclusiveMinimum: -1.0
          title: Rho
        mean:
          type: number
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Mean
          default: 0.0
        sd:
          type: number
          maximum: 1.0e+100
          minimum: 1.0e-100
          title: Sd
          description: Unconditional
          default: 1.0
      additionalProperties: false
      type: object
      required:
      - family
      - rho
      title: Ar1
    Attribution:
      properties:
        days:
          type: integer
          title: Days
        spearman:
          anyOf:
          - type: number
          - type: 'null'
          title: Spearman
          description: With midranks for ties; null if a series is constant
        kolmogorov:
          type: number
          title: Kolmogorov
        zone:
          type: string
          enum:
          - green
          - amber
          - red
          title: Zone
        may_return_to_green:
          type: boolean
          title: May Return To Green
          description: The zone is green and the desk passes its backtest
      type: object
      required:
      - days
      - spearman
      - kolmogorov
      - zone
      - may_return_to_green
      title: Attribution
    Backtest:
      properties:
        id:
          type: string
          title: Id
        portfolio:
          type: string
          title: Portfolio
        model:
          type: string
          title: Model
        pnl:
          type: string
          enum:
          - actual
          - hypothetical
          - risk_theoretical
          title: Pnl
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        start:
          type: string
          format: date
          title: Start
        as_of:
          type: string
          format: date
          title: As Of
        n:
          type: integer
          title: N
        verdict:
          anyOf:
          - $ref: '#/components/schemas/Verdict'
          - type: 'null'
        regulatory:
          anyOf:
          - $ref: '#/components/schemas/Regulatory'
          - type: 'null'
        warnings:
          items:
            type: string
          type: array
          title: Warnings
          default: []
        superseded:
          type: boolean
          title: Superseded
          description: Its inputs have since been restated or added to
          default: false
        parameters:
          $ref: '#/components/schemas/BacktestRequest'
        provenance:
          $ref: '#/components/schemas/Provenance'
        author:
          type: string
          title: Author
        created_at:
          type: string
          format: date-time
          title: Created At
        sweep:
          anyOf:
          - type: string
          - type: 'null'
          title: Sweep
          description: The sweep job that made it
        error:
          anyOf:
          - type: string
          - type: 'null'
          title: Error
        results:
          items:
            $ref: '#/components/schemas/Result'
          type: array
          title: Results
          default: []
      type: object
      required:
      - id
      - portfolio
      - model
      - pnl
      - status
      - start
      - as_of
      - n
      - parameters
      - provenance
      - author
      - created_at
      title: Backtest
    BacktestRequest:
      properties:
        as_of:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          title: As Of
          description: By default, the last date that has both P&L and a forecast
        window:
          anyOf:
          - type: integer
            maximum: 1000000000.0
            minimum: 1.0
          - type: string
            const: all
          title: Window
          description: How many of the last dates to test
          default: 250
        model:
          anyOf:
          - type: string
            maxLength: 100
            minLength: 1
          - type: 'null'
          title: Model
          description: '`default`, or the only model'
        pnl:
          anyOf:
          - type: string
            enum:
            - actual
            - hypothetical
            - risk_theoretical
          - type: 'null'
          title: Pnl
          description: '`actual`, or the only kind'
        confidence_levels:
          anyOf:
          - items:
              type: number
            type: array
            maxItems: 10
            minItems: 1
          - type: 'null'
          title: Confidence Levels
          description: 95%, 97.5% and 99%, as far as they are given
        tests:
          anyOf:
          - items:
              type: string
              maxLength: 200
              minLength: 1
            type: array
            maxItems: 100
            minItems: 1
          - type: 'null'
          title: Tests
          description: By default all; see `GET /v1/tests`
        significance:
          type: number
          exclusiveMaximum: 1.0
          minimum: 1.0e-06
          title: Significance
          default: 0.05
        replications:
          type: integer
          maximum: 1000000000000.0
          minimum: 1.0
          title: Replications
          default: 20000
        seed:
          type: integer
          exclusiveMaximum: 9.223372036854776e+18
          minimum: 0.0
          title: Seed
          default: 1
        tails:
          type: string
          enum:
          - fitted
          - randomized
          title: Tails
          description: How a P&L beyond a grid gets its PIT
          default: fitted
        regulatory_days:
          type: integer
          maximum: 5000.0
          minimum: 1.0
          title: Regulatory Days
          description: Days in the regulatory counts
          default: 250
        known_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Known At
          description: Use the data as it stood then
      additionalProperties: false
      type: object
      title: BacktestRequest
      examples:
      - {}
    BacktestSummary:
      properties:
        id:
          type: string
          title: Id
        portfolio:
          type: string
          title: Portfolio
        model:
          type: string
          title: Model
        pnl:
          type: string
          enum:
          - actual
          - hypothetical
          - risk_theoretical
          title: Pnl
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        start:
          type: string
          format: date
          title: Start
        as_of:
          type: string
          format: date
          title: As Of
        n:
          type: integer
          title: N
        verdict:
          anyOf:
          - $ref: '#/components/schemas/Verdict'
          - type: 'null'
        regulatory:
          anyOf:
          - $ref: '#/components/schemas/Regulatory'
          - type: 'null'
        warnings:
          items:
            type: string
          type: array
          title: Warnings
          default: []
        superseded:
          type: boolean
          title: Superseded
          description: Its inputs have since been restated or added to
          default: false
        parameters:
          $ref: '#/components/schemas/BacktestRequest'
        provenance:
          $ref: '#/components/schemas/Provenance'
        author:
          type: string
          title: Author
        created_at:
          type: string
          format: date-time
          title: Created At
        sweep:
          anyOf:
          - type: string
          - type: 'null'
          title: Sweep
          description: The sweep job that made it
        error:
          anyOf:
          - type: string
          - type: 'null'
          title: Error
      type: object
      required:
      - id
      - portfolio
      - model
      - pnl
      - status
      - start
      - as_of
      - n
      - parameters
      - provenance
      - author
      - created_at
      title: BacktestSummary
    Batch:
      additionalProperties: false
      examples:
      - model: default
        observations:
        - date: '2024-01-02'
          pnl: -1200.5
          quantiles:
          - -23000
          - -16000
          - 0
          - 16000
          - 23000
        probabilities:
        - 0.01
        - 0.05
        - 0.5
        - 0.95
        - 0.99
      properties:
        model:
          default: default
          maxLength: 100
          minLength: 1
          title: Model
          type: string
        probabilities:
          anyOf:
          - items:
              maximum: 0.999999999
              minimum: 1.0e-09
              type: number
            minItems: 2
            type: array
          - type: 'null'
          default: null
          description: Rising; 0.01 is the loss side
          title: Probabilities
        var_sign:
          anyOf:
          - enum:
            - loss_positive
            - loss_negative
            type: string
          - type: 'null'
          default: null
          description: The sign of a loss in `var` and `es`, if it must be stated
          title: Var Sign
        observations:
          items:
            $ref: '#/components/schemas/Observation'
          minItems: 1
          title: Observations
          type: array
      required:
      - observations
      title: Batch
      type: object
    Calendar:
      properties:
        exchange:
          anyOf:
          - type: string
            maxLength: 200
            minLength: 1
          - type: 'null'
          title: Exchange
          description: An ISO 10383 code
          examples:
          - XNYS
        holidays:
          items:
            type: string
            format: date
          type: array
          maxItems: 10000
          title: Holidays
          default: []
      additionalProperties: false
      type: object
      title: Calendar
      description: 'Business days: an exchange''s sessions or, with none, weekdays; less the holidays.'
    CatalogueEntry:
      properties:
        id:
          type: string
          title: Id
        name:
          type: string
          title: Name
        question:
          type: string
          title: Question
        null_hypothesis:
          type: string
          title: Null Hypothesis
        needs:
          type: string
          title: Needs
        citation:
          type: string
          title: Citation
        limit_law:
          anyOf:
          - type: string
          - type: 'null'
          title: Limit Law
        p_value_method:
          type: string
          enum:
          - exact
          - simulated
          - bootstrap
          title: P Value Method
        rejects:
          type: string
          enum:
          - high
          - low
          - both
          title: Rejects
          description: Which values of the statistic speak against the model
        per_confidence:
          type: boolean
          title: Per Confidence
        distribution_free:
          type: boolean
          title: Distribution Free
          description: Whether the critical-values and power jobs take it
        in_verdict:
          type: boolean
          title: In Verdict
      type: object
      required:
      - id
      - name
      - question
      - null_hypothesis
      - needs
      - citation
      - limit_law
      - p_value_method
      - rejects
      - per_confidence
      - distribution_free
      - in_verdict
      title: CatalogueEntry
    Change:
      properties:
        id:
          type: integer
          title: Id
        recorded_at:
          type: string
          format: date-time
          title: Recorded At
        author:
          type: string
          title: Author
        action:
          type: string
          title: Action
        portfolio:
          anyOf:
          - type: string
          - type: 'null'
          title: Portfolio
        version:
          anyOf:
          - type: integer
          - type: 'null'
          title: Version
        reason:
          anyOf:
          - type: string
          - type: 'null'
          title: Reason
        details:
          additionalProperties: true
          type: object
          title: Details
      type: object
      required:
      - id
      - recorded_at
      - author
      - action
      - portfolio
      - version
      - reason
      - details
      title: Change
    CriticalValue:
      properties:
        test:
          type: string
          title: Test
        confidence:
          anyOf:
          - type: number
          - type: 'null'
          title: Confidence
        significance:
          type: number
          title: Significance
        value:
          anyOf:
          - type: number
          - type: 'null'
          title: Value
          description: Reject above it; null if the test is too seldom computable to have one
        lower:
          anyOf:
          - type: number
          - type: 'null'
          title: Lower
          description: With `upper`, a 95% interval for simulation error
        upper:
          anyOf:
          - type: number
          - type: 'null'
          title: Upper
        attained_size:
          type: number
          title: Attained Size
          description: The share of correct models rejected; lower for a discrete statistic
        two_sided:
          type: boolean
          title: Two Sided
          description: Compare the statistic's absolute value
      type: object
      required:
      - test
      - confidence
      - significance
      - value
      - lower
      - upper
      - attained_size
      - two_sided
      title: CriticalValue
    CriticalValues:
      properties:
        n:
          type: integer
          title: N
        replications:
          type: integer
          title: Replications
        critical_values:
          items:
            $ref: '#/components/schemas/CriticalValue'
          type: array
          title: Critical Values
      type: object
      required:
      - n
      - replications
      - critical_values
      title: CriticalValues
    CriticalValuesJob:
      properties:
        id:
          type: string
          title: Id
        kind:
          type: string
          title: Kind
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        progress:
          type: number
          maximum: 1.0
          minimum: 0.0
          title: Progress
        seconds_remaining:
          anyOf:
          - type: number
          - type: 'null'
          title: Seconds Remaining
          description: An estimate from the pace so far
        error:
          anyOf:
          - type: string
          - type: 'null'
          title: Error
        engine_version:
          type: string
          title: Engine Version
        author:
          type: string
          title: Author
        created_at:
          type: string
          format: date-time
          title: Created At
        started_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started At
        finished_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished At
        parameters:
          additionalProperties: true
          type: object
          title: Parameters
        result:
          anyOf:
          - $ref: '#/components/schemas/CriticalValues'
          - type: 'null'
      type: object
      required:
      - id
      - kind
      - status
      - progress
      - seconds_remaining
      - error
      - engine_version
      - author
      - created_at
      - started_at
      - finished_at
      - parameters
      - result
      title: CriticalValuesJob
    CriticalValuesRequest:
      properties:
        confidence_levels:
          items:
            type: number
          type: array
          maxItems: 10
          minItems: 1
          title: Confidence Levels
          default:
          - 0.95
          - 0.975
          - 0.99
        ecdf:
          type: string
          enum:
          - supremum
          - right
          title: Ecdf
          description: Take the empirical distribution on both sides of each step, or only at i/n
          default: supremum
        seed:
          type: integer
          exclusiveMaximum: 9.223372036854776e+18
          minimum: 0.0
          title: Seed
          default: 1
        tests:
          anyOf:
          - items:
              type: string
              maxLength: 200
              minLength: 1
            type: array
            maxItems: 100
            minItems: 1
          - type: 'null'
          title: Tests
          description: By default, every distribution-free test
        n:
          type: integer
          maximum: 1000000.0
          minimum: 1.0
          title: N
          default: 250
        significance_levels:
          items:
            type: number
            exclusiveMaximum: 1.0
            minimum: 1.0e-06
          type: array
          maxItems: 100
          minItems: 1
          title: Significance Levels
          default:
          - 0.01
          - 0.05
          - 0.1
        replications:
          type: integer
          maximum: 1000000000000.0
          minimum: 1.0
          title: Replications
          default: 100000
      additionalProperties: false
      type: object
      title: CriticalValuesRequest
      examples:
      - n: 250
        tests:
        - kuiper
        - berkowitz_tail
    Desk:
      properties:
        days:
          type: integer
          title: Days
        exceptions_99:
          anyOf:
          - type: integer
          - type: 'null'
          title: Exceptions 99
        exceptions_975:
          anyOf:
          - type: integer
          - type: 'null'
          title: Exceptions 975
        eligible:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Eligible
          description: Null where one level is unknown and the other does not decide
        exceptions_99_with_waivers:
          anyOf:
          - type: integer
          - type: 'null'
          title: Exceptions 99 With Waivers
        exceptions_975_with_waivers:
          anyOf:
          - type: integer
          - type: 'null'
          title: Exceptions 975 With Waivers
        eligible_with_waivers:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Eligible With Waivers
      type: object
      required:
      - days
      - exceptions_99
      - exceptions_975
      - eligible
      - exceptions_99_with_waivers
      - exceptions_975_with_waivers
      - eligible_with_waivers
      title: Desk
    Difference:
      properties:
        path:
          type: string
          title: Path
        recorded:
          title: Recorded
        recomputed:
          title: Recomputed
      type: object
      required:
      - path
      - recorded
      - recomputed
      title: Difference
    EProcess:
      properties:
        measure:
          type: string
          enum:
          - var
          - es
          title: Measure
        confidence:
          type: number
          title: Confidence
        days:
          type: integer
          title: Days
        value:
          type: number
          title: Value
        maximum:
          type: number
          title: Maximum
        alarm:
          type: boolean
          title: Alarm
          description: It has reached 20
        alarm_date:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          title: Alarm Date
          description: When it first did
      type: object
      required:
      - measure
      - confidence
      - days
      - value
      - maximum
      - alarm
      - alarm_date
      title: EProcess
    ExceptionEntry:
      properties:
        date:
          type: string
          format: date
          title: Date
        model:
          type: string
          title: Model
        pnl:
          type: string
          enum:
          - actual
          - hypothetical
          - risk_theoretical
          title: Pnl
        confidence:
          type: number
          title: Confidence
        cause:
          type: string
          enum:
          - loss
          - missing_pnl
          - missing_var
          title: Cause
        loss:
          anyOf:
          - type: number
          - type: 'null'
          title: Loss
        var:
          anyOf:
          - type: number
          - type: 'null'
          title: Var
        es:
          anyOf:
          - type: number
          - type: 'null'
          title: Es
        excess:
          anyOf:
          - type: number
          - type: 'null'
          title: Excess
          description: Loss less VaR
        loss_to_var:
          anyOf:
          - type: number
          - type: 'null'
          title: Loss To Var
        loss_to_es:
          anyOf:
          - type: number
          - type: 'null'
          title: Loss To Es
        pit:
          anyOf:
          - type: number
          - type: 'null'
          title: Pit
        waived:
          type: boolean
          title: Waived
        notes:
          items:
            $ref: '#/components/schemas/Note'
          type: array
          title: Notes
          description: Oldest first
      type: object
      required:
      - date
      - model
      - pnl
      - confidence
      - cause
      - loss
      - var
      - es
      - excess
      - loss_to_var
      - loss_to_es
      - pit
      - waived
      - notes
      title: ExceptionEntry
    Fault:
      properties:
        row:
          anyOf:
          - type: integer
          - type: 'null'
          title: Row
          description: 'Counted from 1: the place in `observations`, or the line of a file'
        date:
          anyOf:
          - type: string
          - type: 'null'
          title: Date
        field:
          anyOf:
          - type: string
          - type: 'null'
          title: Field
        message:
          type: string
          title: Message
      type: object
      required:
      - message
      title: Fault
    Garch:
      properties:
        family:
          type: string
          const: garch
          title: Family
        alpha:
          type: number
          minimum: 0.0
          title: Alpha
        beta:
          type: number
          minimum: 0.0
          title: Beta
        mean:
          type: number
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Mean
          default: 0.0
        sd:
          type: number
          maximum: 1.0e+100
          minimum: 1.0e-100
          title: Sd
          description: Unconditional
          default: 1.0
        df:
          anyOf:
          - type: number
            maximum: 1000000000000.0
            exclusiveMinimum: 2.0
          - type: 'null'
          title: Df
          description: Of t shocks; normal if null
      additionalProperties: false
      type: object
      required:
      - family
      - alpha
      - beta
      title: Garch
    Gh:
      properties:
        alpha:
          type: number
          maximum: 1.0e+100
          minimum: 1.0e-100
          title: Alpha
        beta:
          type: number
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Beta
        delta:
          type: number
          maximum: 1.0e+100
          minimum: 1.0e-100
          title: Delta
        mu:
          type: number
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Mu
        family:
          type: string
          const: gh
          title: Family
        lambda:
          type: number
          title: Lambda
      additionalProperties: false
      type: object
      required:
      - alpha
      - beta
      - delta
      - mu
      - family
      - lambda
      title: Gh
    Job:
      properties:
        id:
          type: string
          title: Id
        kind:
          type: string
          title: Kind
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        progress:
          type: number
          maximum: 1.0
          minimum: 0.0
          title: Progress
        seconds_remaining:
          anyOf:
          - type: number
          - type: 'null'
          title: Seconds Remaining
          description: An estimate from the pace so far
        error:
          anyOf:
          - type: string
          - type: 'null'
          title: Error
        engine_version:
          type: string
          title: Engine Version
        author:
          type: string
          title: Author
        created_at:
          type: string
          format: date-time
          title: Created At
        started_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started At
        finished_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished At
        parameters:
          additionalProperties: true
          type: object
          title: Parameters
        result:
          anyOf:
          - additionalProperties: true
            type: object
          - type: 'null'
          title: Result
          description: Its shape depends on the kind
      type: object
      required:
      - id
      - kind
      - status
      - progress
      - seconds_remaining
      - error
      - engine_version
      - author
      - created_at
      - started_at
      - finished_at
      - parameters
      - result
      title: Job
    JobSummary:
      properties:
        id:
          type: string
          title: Id
        kind:
          type: string
          title: Kind
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        progress:
          type: number
          maximum: 1.0
          minimum: 0.0
          title: Progress
        seconds_remaining:
          anyOf:
          - type: number
          - type: 'null'
          title: Seconds Remaining
          description: An estimate from the pace so far
        error:
          anyOf:
          - type: string
          - type: 'null'
          title: Error
        engine_version:
          type: string
          title: Engine Version
        author:
          type: string
          title: Author
        created_at:
          type: string
          format: date-time
          title: Created At
        started_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started At
        finished_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished At
      type: object
      required:
      - id
      - kind
      - status
      - progress
      - seconds_remaining
      - error
      - engine_version
      - author
      - created_at
      - started_at
      - finished_at
      title: JobSummary
    Misscaled:
      properties:
        family:
          type: string
          const: misscaled
          title: Family
        volatility_ratio:
          type: number
          maximum: 1000.0
          minimum: 0.001
          title: Volatility Ratio
          description: True over forecast
          default: 1.0
        mean_shift:
          type: number
          maximum: 100.0
          minimum: -100.0
          title: Mean Shift
          description: In forecast standard deviations
          default: 0.0
      additionalProperties: false
      type: object
      required:
      - family
      title: Misscaled
      description: The forecast's own shape, with its volatility or mean off.
    Model:
      properties:
        id:
          type: string
          title: Id
        horizon:
          type: integer
          title: Horizon
        overlapping:
          type: boolean
          title: Overlapping
        days:
          type: integer
          title: Days
        first_date:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          title: First Date
        last_date:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          title: Last Date
      type: object
      required:
      - id
      - horizon
      - overlapping
      - days
      - first_date
      - last_date
      title: Model
    ModelSettings:
      properties:
        horizon:
          type: integer
          maximum: 260.0
          minimum: 1.0
          title: Horizon
          description: The days that one P&L spans
          default: 1
        overlapping:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Overlapping
          description: Whether it is observed daily; required if the horizon is over 1
      additionalProperties: false
      type: object
      title: ModelSettings
    Monitoring:
      properties:
        portfolio:
          type: string
          title: Portfolio
        model:
          type: string
          title: Model
        pnl:
          type: string
          enum:
          - actual
          - hypothetical
          - risk_theoretical
          title: Pnl
        start:
          type: string
          format: date
          title: Start
        as_of:
          type: string
          format: date
          title: As Of
        threshold:
          type: number
          title: Threshold
        e_processes:
          items:
            $ref: '#/components/schemas/EProcess'
          type: array
          title: E Processes
      type: object
      required:
      - portfolio
      - model
      - pnl
      - start
      - as_of
      - threshold
      - e_processes
      title: Monitoring
    Nig:
      properties:
        alpha:
          type: number
          maximum: 1.0e+100
          minimum: 1.0e-100
          title: Alpha
        beta:
          type: number
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Beta
        delta:
          type: number
          maximum: 1.0e+100
          minimum: 1.0e-100
          title: Delta
        mu:
          type: number
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Mu
        family:
          type: string
          const: nig
          title: Family
      additionalProperties: false
      type: object
      required:
      - alpha
      - beta
      - delta
      - mu
      - family
      title: Nig
    Normal:
      properties:
        family:
          type: string
          const: normal
          title: Family
        mean:
          type: number
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Mean
        sd:
          type: number
          maximum: 1.0e+100
          minimum: 1.0e-100
          title: Sd
      additionalProperties: false
      type: object
      required:
      - family
      - mean
      - sd
      title: Normal
    Note:
      properties:
        explanation:
          type: string
          title: Explanation
        category:
          anyOf:
          - type: string
          - type: 'null'
          title: Category
        waived:
          type: boolean
          title: Waived
        author:
          type: string
          title: Author
        recorded_at:
          type: string
          format: date-time
          title: Recorded At
      type: object
      required:
      - explanation
      - category
      - waived
      - author
      - recorded_at
      title: Note
    NoteRequest:
      properties:
        model:
          anyOf:
          - type: string
            maxLength: 100
            minLength: 1
          - type: 'null'
          title: Model
        explanation:
          type: string
          maxLength: 4000
          minLength: 1
          title: Explanation
        category:
          anyOf:
          - type: string
            maxLength: 200
            minLength: 1
          - type: 'null'
          title: Category
        waived:
          type: boolean
          title: Waived
          default: false
      additionalProperties: false
      type: object
      required:
      - explanation
      title: NoteRequest
      description: The newest note on a day is the one in force; earlier ones stay on record.
      examples:
      - category: market move
        explanation: Rates moved 40 bp in an hour
    Observation:
      additionalProperties: false
      description: One day. A field that is absent or null is not sent, and keeps any value that it has.
      properties:
        date:
          description: The day on which the P&L was realised
          format: date
          title: Date
          type: string
        pnl:
          anyOf:
          - maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          - type: 'null'
          default: null
          description: Actual P&L, positive for a profit
          title: Pnl
        hypothetical_pnl:
          anyOf:
          - maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          - type: 'null'
          default: null
          title: Hypothetical Pnl
        risk_theoretical_pnl:
          anyOf:
          - maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          - type: 'null'
          default: null
          title: Risk Theoretical Pnl
        quantiles:
          anyOf:
          - items:
              maximum: 1.0e+100
              minimum: -1.0e+100
              type: number
            minItems: 2
            type: array
          - type: 'null'
          default: null
          description: P&L at the batch's probabilities
          title: Quantiles
        scenarios:
          anyOf:
          - items:
              maximum: 1.0e+100
              minimum: -1.0e+100
              type: number
            minItems: 2
            type: array
          - type: 'null'
          default: null
          description: The P&L vector of a simulation
          title: Scenarios
        distribution:
          anyOf:
          - discriminator:
              mapping:
                gh: '#/components/schemas/Gh'
                nig: '#/components/schemas/Nig'
                normal: '#/components/schemas/Normal'
                student_t: '#/components/schemas/StudentT'
              propertyName: family
            oneOf:
            - $ref: '#/components/schemas/Normal'
            - $ref: '#/components/schemas/StudentT'
            - $ref: '#/components/schemas/Nig'
            - $ref: '#/components/schemas/Gh'
          - type: 'null'
          default: null
          title: Distribution
        pit:
          anyOf:
          - maximum: 1
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: The PIT of `pnl`
          title: Pit
        var:
          anyOf:
          - additionalProperties:
              maximum: 1.0e+100
              minimum: -1.0e+100
              type: number
            maxProperties: 20
            type: object
          - type: 'null'
          default: null
          description: Reported VaR by confidence, positive for a loss
          title: Var
        es:
          anyOf:
          - additionalProperties:
              maximum: 1.0e+100
              minimum: -1.0e+100
              type: number
            maxProperties: 20
            type: object
          - type: 'null'
          default: null
          description: Reported ES by confidence, positive for a loss
          title: Es
      required:
      - date
      title: Observation
      type: object
    Page_BacktestSummary_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/BacktestSummary'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[BacktestSummary]
    Page_CatalogueEntry_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/CatalogueEntry'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[CatalogueEntry]
    Page_Change_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/Change'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[Change]
    Page_ExceptionEntry_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/ExceptionEntry'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[ExceptionEntry]
    Page_JobSummary_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/JobSummary'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[JobSummary]
    Page_Portfolio_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/Portfolio'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[Portfolio]
    Page_ResultRow_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/ResultRow'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[ResultRow]
    Page_Revision_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/Revision'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[Revision]
    Page_StoredObservation_:
      properties:
        items:
          items:
            $ref: '#/components/schemas/StoredObservation'
          type: array
          title: Items
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: Pass as `cursor` for the next page; null on the last
      type: object
      required:
      - items
      - next
      title: Page[StoredObservation]
    Portfolio:
      properties:
        id:
          type: string
          title: Id
        name:
          anyOf:
          - type: string
          - type: 'null'
          title: Name
        currency:
          anyOf:
          - type: string
          - type: 'null'
          title: Currency
        tags:
          items:
            type: string
          type: array
          title: Tags
          default: []
        calendar:
          anyOf:
          - $ref: '#/components/schemas/Calendar'
          - type: 'null'
        version:
          type: integer
          title: Version
          description: Rises by one with every change
        created_at:
          type: string
          format: date-time
          title: Created At
        pnl:
          items:
            type: string
            enum:
            - actual
            - hypothetical
            - risk_theoretical
          type: array
          title: Pnl
          description: The kinds of P&L that it has sent
        models:
          items:
            $ref: '#/components/schemas/Model'
          type: array
          title: Models
      type: object
      required:
      - id
      - version
      - created_at
      - pnl
      - models
      title: Portfolio
    PortfolioSettings:
      properties:
        name:
          anyOf:
          - type: string
            maxLength: 200
            minLength: 1
          - type: 'null'
          title: Name
          examples:
          - Euro rates desk
        currency:
          anyOf:
          - type: string
            pattern: ^[A-Z]{3}$
          - type: 'null'
          title: Currency
          examples:
          - EUR
        tags:
          items:
            type: string
            maxLength: 100
            minLength: 1
          type: array
          maxItems: 50
          title: Tags
          default: []
        calendar:
          anyOf:
          - $ref: '#/components/schemas/Calendar'
          - type: 'null'
          description: With one, a business day with no data counts as an exception
      additionalProperties: false
      type: object
      title: PortfolioSettings
    Power:
      properties:
        replications:
          type: integer
          title: Replications
        power:
          items:
            $ref: '#/components/schemas/PowerRow'
          type: array
          title: Power
        smallest_n:
          items:
            $ref: '#/components/schemas/SmallestSample'
          type: array
          title: Smallest N
      type: object
      required:
      - replications
      - power
      - smallest_n
      title: Power
    PowerJob:
      properties:
        id:
          type: string
          title: Id
        kind:
          type: string
          title: Kind
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          title: Status
        progress:
          type: number
          maximum: 1.0
          minimum: 0.0
          title: Progress
        seconds_remaining:
          anyOf:
          - type: number
          - type: 'null'
          title: Seconds Remaining
          description: An estimate from the pace so far
        error:
          anyOf:
          - type: string
          - type: 'null'
          title: Error
        engine_version:
          type: string
          title: Engine Version
        author:
          type: string
          title: Author
        created_at:
          type: string
          format: date-time
          title: Created At
        started_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started At
        finished_at:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished At
        parameters:
          additionalProperties: true
          type: object
          title: Parameters
        result:
          anyOf:
          - $ref: '#/components/schemas/Power'
          - type: 'null'
      type: object
      required:
      - id
      - kind
      - status
      - progress
      - seconds_remaining
      - error
      - engine_version
      - author
      - created_at
      - started_at
      - finished_at
      - parameters
      - result
      title: PowerJob
    PowerRequest:
      properties:
        confidence_levels:
          items:
            type: number
          type: array
          maxItems: 10
          minItems: 1
          title: Confidence Levels
          default:
          - 0.95
          - 0.975
          - 0.99
        ecdf:
          type: string
          enum:
          - supremum
          - right
          title: Ecdf
          description: Take the empirical distribution on both sides of each step, or only at i/n
          default: supremum
        seed:
          type: integer
          exclusiveMaximum: 9.223372036854776e+18
          minimum: 0.0
          title: Seed
          default: 1
        tests:
          anyOf:
          - items:
              type: string
              maxLength: 200
              minLength: 1
            type: array
            maxItems: 100
            minItems: 1
          - type: 'null'
          title: Tests
          description: By default, `verdict` and every distribution-free test
        sample_sizes:
          items:
            type: integer
            maximum: 1000000.0
            minimum: 1.0
          type: array
          maxItems: 50
          minItems: 1
          title: Sample Sizes
          default:
          - 250
        forecast:
          oneOf:
          - $ref: '#/components/schemas/Normal'
          - $ref: '#/components/schemas/StudentT'
          - $ref: '#/components/schemas/Nig'
          - $ref: '#/components/schemas/Gh'
          title: Forecast
          default:
            family: normal
            mean: 0.0
            sd: 1.0
          discriminator:
            propertyName: family
            mapping:
              gh: '#/components/schemas/Gh'
              nig: '#/components/schemas/Nig'
              normal: '#/components/schemas/Normal'
              student_t: '#/components/schemas/StudentT'
        truth:
          oneOf:
          - $ref: '#/components/schemas/Normal'
          - $ref: '#/components/schemas/StudentT'
          - $ref: '#/components/schemas/Nig'
          - $ref: '#/components/schemas/Gh'
          - $ref: '#/components/schemas/Misscaled'
          - $ref: '#/components/schemas/Ar1'
          - $ref: '#/components/schemas/Garch'
          - $ref: '#/components/schemas/Resample'
          title: Truth
          discriminator:
            propertyName: family
            mapping:
              ar1: '#/components/schemas/Ar1'
              garch: '#/components/schemas/Garch'
              gh: '#/components/schemas/Gh'
              misscaled: '#/components/schemas/Misscaled'
              nig: '#/components/schemas/Nig'
              normal: '#/components/schemas/Normal'
              resample: '#/components/schemas/Resample'
              student_t: '#/components/schemas/StudentT'
        significance_levels:
          items:
            type: number
            exclusiveMaximum: 1.0
            minimum: 1.0e-06
          type: array
          maxItems: 100
          minItems: 1
          title: Significance Levels
          default:
          - 0.05
        sampling:
          type: string
          enum:
          - iid
          - stratified
          title: Sampling
          default: iid
        replications:
          type: integer
          maximum: 1000000000000.0
          minimum: 1.0
          title: Replications
          default: 10000
      additionalProperties: false
      type: object
      required:
      - truth
      title: PowerRequest
      examples:
      - sample_sizes:
        - 250
        - 500
        tests:
        - verdict
        - kupiec
        truth:
          df: 5
          family: student_t
          mean: 0
          sd: 1
    PowerRow:
      properties:
        test:
          type: string
          title: Test
        confidence:
          anyOf:
          - type: number
          - type: 'null'
          title: Confidence
        significance:
          type: number
          title: Significance
        n:
          type: integer
          title: N
        power:
          type: number
          title: Power
          description: With finite-sample critical values
        se:
          type: number
          title: Se
          description: Simulation error, that of the critical value included
        asymptotic_power:
          anyOf:
          - type: number
          - type: 'null'
          title: Asymptotic Power
          description: With the limit law's; it includes any excess size
        attained_size:
          anyOf:
          - type: number
          - type: 'null'
          title: Attained Size
      type: object
      required:
      - test
      - confidence
      - significance
      - n
      - power
      - se
      - asymptotic_power
      - attained_size
      title: PowerRow
    Problem:
      properties:
        type:
          type: string
          title: Type
          default: about:blank
        title:
          type: string
          title: Title
        status:
          type: integer
          title: Status
        detail:
          type: string
          title: Detail
        errors:
          items:
            $ref: '#/components/schemas/Fault'
          type: array
          title: Errors
          default: []
      type: object
      required:
      - title
      - status
      - detail
      title: Problem
      description: An error, as RFC 9457 has it.
    Provenance:
      properties:
        input_sha256:
          type: string
          title: Input Sha256
        engine_version:
          type: string
          title: Engine Version
        seed:
          type: integer
          title: Seed
        replications:
          type: integer
          title: Replications
        data_version:
          type: integer
          title: Data Version
          description: The version of the portfolio that was read
      type: object
      required:
      - input_sha256
      - engine_version
      - seed
      - replications
      - data_version
      title: Provenance
    Receipt:
      properties:
        inserted:
          type: integer
          title: Inserted
          default: 0
        restated:
          type: integer
          title: Restated
          default: 0
        unchanged:
          type: integer
          title: Unchanged
          default: 0
        warnings:
          items:
            type: string
          type: array
          title: Warnings
          default: []
      type: object
      title: Receipt
      description: Rows by what they did. One that changed any stored value is restated; one that only added values, inserted.
    Regulatory:
      properties:
        traffic_light:
          anyOf:
          - $ref: '#/components/schemas/TrafficLight'
          - type: 'null'
        by_level:
          items:
            $ref: '#/components/schemas/TrafficLight'
          type: array
          title: By Level
          description: The traffic light at each level of the backtest
        desk:
          anyOf:
          - $ref: '#/components/schemas/Desk'
          - type: 'null'
        attribution:
          anyOf:
          - $ref: '#/components/schemas/Attribution'
          - type: 'null'
        es_traffic_light:
          anyOf:
          - $ref: '#/components/schemas/ShortfallLight'
          - type: 'null'
      type: object
      required:
      - traffic_light
      - by_level
      - desk
      - attribution
      - es_traffic_light
      title: Regulatory
      description: A part is null where the data does not give it.
    Resample:
      properties:
        family:
          type: string
          const: resample
          title: Family
        portfolio:
          type: string
          maxLength: 100
          minLength: 1
          title: Portfolio
        model:
          anyOf:
          - type: string
            maxLength: 100
            minLength: 1
          - type: 'null'
          title: Model
        pnl:
          anyOf:
          - type: string
            enum:
            - actual
            - hypothetical
            - risk_theoretical
          - type: 'null'
          title: Pnl
        as_of:
          anyOf:
          - type: string
            format: date
          - type: 'null'
          title: As Of
        window:
          anyOf:
          - type: integer
            maximum: 1000000000.0
            minimum: 1.0
          - type: string
            const: all
          title: Window
          default: all
      additionalProperties: false
      type: object
      required:
      - family
      - portfolio
      title: Resample
      description: A stored portfolio's own PITs, drawn independently. The job's `forecast` plays no part.
    Result:
      properties:
        test:
          type: string
          title: Test
        confidence:
          anyOf:
          - type: number
          - type: 'null'
          title: Confidence
          description: Null for a test that has no single level
        status:
          type: string
          enum:
          - ok
          - not_computable
          title: Status
        statistic:
          anyOf:
          - type: number
          - type: 'null'
          title: Statistic
        p_value:
          anyOf:
          - type: number
          - type: 'null'
          title: P Value
          description: The finite-sample p-value
        p_value_method:
          anyOf:
          - type: string
            enum:
            - exact
            - simulated
            - bootstrap
          - type: 'null'
          title: P Value Method
        p_value_se:
          anyOf:
          - type: number
          - type: 'null'
          title: P Value Se
          description: The simulation's standard error
        asymptotic_p_value:
          anyOf:
          - type: number
          - type: 'null'
          title: Asymptotic P Value
        reject:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Reject
        reason:
          anyOf:
          - type: string
          - type: 'null'
          title: Reason
          description: Why it is not computable
        details:
          additionalProperties:
            anyOf:
            - type: integer
            - type: number
          type: object
          title: Details
      type: object
      required:
      - test
      - confidence
      - status
      - statistic
      - p_value
      - p_value_method
      - p_value_se
      - asymptotic_p_value
      - reject
      - reason
      - details
      title: Result
    ResultRow:
      properties:
        test:
          type: string
          title: Test
        confidence:
          anyOf:
          - type: number
          - type: 'null'
          title: Confidence
          description: Null for a test that has no single level
        status:
          type: string
          enum:
          - ok
          - not_computable
          title: Status
        statistic:
          anyOf:
          - type: number
          - type: 'null'
          title: Statistic
        p_value:
          anyOf:
          - type: number
          - type: 'null'
          title: P Value
          description: The finite-sample p-value
        p_value_method:
          anyOf:
          - type: string
            enum:
            - exact
            - simulated
            - bootstrap
          - type: 'null'
          title: P Value Method
        p_value_se:
          anyOf:
          - type: number
          - type: 'null'
          title: P Value Se
          description: The simulation's standard error
        asymptotic_p_value:
          anyOf:
          - type: number
          - type: 'null'
          title: Asymptotic P Value
        reject:
          anyOf:
          - type: boolean
          - type: 'null'
          title: Reject
        reason:
          anyOf:
          - type: string
          - type: 'null'
          title: Reason
          description: Why it is not computable
        details:
          additionalProperties:
            anyOf:
            - type: integer
            - type: number
          type: object
          title: Details
        backtest:
          type: string
          title: Backtest
        portfolio:
          type: string
          title: Portfolio
        model:
          type: string
          title: Model
        pnl:
          type: string
          enum:
          - actual
          - hypothetical
          - risk_theoretical
          title: Pnl
        as_of:
          type: string
          format: date
          title: As Of
        n:
          type: integer
          title: N
        created_at:
          type: string
          format: date-time
          title: Created At
        superseded:
          type: boolean
          title: Superseded
      type: object
      required:
      - test
      - confidence
      - status
      - statistic
      - p_value
      - p_value_method
      - p_value_se
      - asymptotic_p_value
      - reject
      - reason
      - details
      - backtest
      - portfolio
      - model
      - pnl
      - as_of
      - n
      - created_at
      - superseded
      title: ResultRow
    Revision:
      properties:
        version:
          type: integer
          title: Version
        recorded_at:
          type: string
          format: date-time
          title: Recorded At
        author:
          type: string
          title: Author
        reason:
          anyOf:
          - type: string
          - type: 'null'
          title: Reason
        pnl:
          additionalProperties:
            type: number
          propertyNames:
            enum:
            - actual
            - hypothetical
            - risk_theoretical
          type: object
          title: Pnl
          description: The kinds of P&L that it set
        forecasts:
          additionalProperties:
            $ref: '#/components/schemas/StoredForecast'
          type: object
          title: Forecasts
          description: 'By model: the whole forecast after the change'
      type: object
      required:
      - version
      - recorded_at
      - author
      - reason
      - pnl
      - forecasts
      title: Revision
      description: What one change stored for one day.
    ShortfallLight:
      properties:
        confidence:
          type: number
          title: Confidence
        days:
          type: integer
          title: Days
        statistic:
          type: number
          title: Statistic
          description: The sum of cumulative violations
        cumulative_probability:
          type: number
          title: Cumulative Probability
        amber_from:
          type: number
          title: Amber From
        red_from:
          type: number
          title: Red From
        zone:
          type: string
          enum:
          - green
          - amber
          - red
          title: Zone
      type: object
      required:
      - confidence
      - days
      - statistic
      - cumulative_probability
      - amber_from
      - red_from
      - zone
      title: ShortfallLight
    SmallestSample:
      properties:
        test:
          type: string
          title: Test
        confidence:
          anyOf:
          - type: number
          - type: 'null'
          title: Confidence
        significance:
          type: number
          title: Significance
        n:
          anyOf:
          - type: integer
          - type: 'null'
          title: N
          description: The smallest size tried with a power of 80% or more
      type: object
      required:
      - test
      - confidence
      - significance
      - n
      title: SmallestSample
    Standing:
      properties:
        exceptions:
          type: integer
          title: Exceptions
        zone:
          type: string
          enum:
          - green
          - amber
          - red
          title: Zone
        plus_factor:
          anyOf:
          - type: number
          - type: 'null'
          title: Plus Factor
          description: Basel 1996; only for 250 one-day observations at 99%
        frtb_multiplier:
          anyOf:
          - type: number
          - type: 'null'
          title: Frtb Multiplier
          description: MAR32; only for 250 one-day observations at 99%
      type: object
      required:
      - exceptions
      - zone
      - plus_factor
      - frtb_multiplier
      title: Standing
    StoredForecast:
      properties:
        probabilities:
          anyOf:
          - items:
              type: number
            type: array
          - type: 'null'
          title: Probabilities
        quantiles:
          anyOf:
          - items:
              type: number
            type: array
          - type: 'null'
          title: Quantiles
        scenarios:
          anyOf:
          - items:
              type: number
            type: array
          - type: 'null'
          title: Scenarios
        distribution:
          anyOf:
          - additionalProperties:
              anyOf:
              - type: number
              - type: string
            type: object
          - type: 'null'
          title: Distribution
        pit:
          anyOf:
          - type: number
          - type: 'null'
          title: Pit
          description: As sent, or from the forecast
        var:
          additionalProperties:
            type: number
          type: object
          title: Var
          default: {}
        es:
          additionalProperties:
            type: number
          type: object
          title: Es
          default: {}
      type: object
      title: StoredForecast
    StoredObservation:
      properties:
        probabilities:
          anyOf:
          - items:
              type: number
            type: array
          - type: 'null'
          title: Probabilities
        quantiles:
          anyOf:
          - items:
              type: number
            type: array
          - type: 'null'
          title: Quantiles
        scenarios:
          anyOf:
          - items:
              type: number
            type: array
          - type: 'null'
          title: Scenarios
        distribution:
          anyOf:
          - additionalProperties:
              anyOf:
              - type: number
              - type: string
            type: object
          - type: 'null'
          title: Distribution
        pit:
          anyOf:
          - type: number
          - type: 'null'
          title: Pit
          description: As sent, or from the forecast
        var:
          additionalProperties:
            type: number
          type: object
          title: Var
          default: {}
        es:
          additionalProperties:
            type: number
          type: object
          title: Es
          default: {}
        date:
          type: string
          format: date
          title: Date
        model:
          type: string
          title: Model
        pnl:
          anyOf:
          - type: number
          - type: 'null'
          title: Pnl
        hypothetical_pnl:
          anyOf:
          - type: number
          - type: 'null'
          title: Hypothetical Pnl
        risk_theoretical_pnl:
          anyOf:
          - type: number
          - type: 'null'
          title: Risk Theoretical Pnl
        reported_var:
          additionalProperties:
            type: number
          type: object
          title: Reported Var
          default: {}
        reported_es:
          additionalProperties:
            type: number
          type: object
          title: Reported Es
          default: {}
        exceptions:
          additionalProperties:
            type: boolean
          type: object
          title: Exceptions
          description: 'By confidence: did the loss exceed VaR?'
          default: {}
        extrapolated:
          type: boolean
          title: Extrapolated
          description: The P&L lay beyond the grid or the scenarios
          default: false
      type: object
      required:
      - date
      - model
      title: StoredObservation
      description: 'A day as it stands. `var` and `es` are the figures in force: reported, or else derived.'
    StudentT:
      properties:
        family:
          type: string
          const: student_t
          title: Family
        df:
          type: number
          maximum: 1000000000000.0
          exclusiveMinimum: 2.0
          title: Df
        mean:
          type: number
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Mean
        sd:
          type: number
          maximum: 1.0e+100
          minimum: 1.0e-100
          title: Sd
          description: The standard deviation, not the t's scale
      additionalProperties: false
      type: object
      required:
      - family
      - df
      - mean
      - sd
      title: StudentT
    TrafficLight:
      properties:
        exceptions:
          type: integer
          title: Exceptions
        zone:
          type: string
          enum:
          - green
          - amber
          - red
          title: Zone
        plus_factor:
          anyOf:
          - type: number
          - type: 'null'
          title: Plus Factor
          description: Basel 1996; only for 250 one-day observations at 99%
        frtb_multiplier:
          anyOf:
          - type: number
          - type: 'null'
          title: Frtb Multiplier
          description: MAR32; only for 250 one-day observations at 99%
        confidence:
          type: number
          title: Confidence
        days:
          type: integer
          title: Days
        cumulative_probability:
          type: number
          title: Cumulative Probability
          description: Of this many exceptions or fewer, under a correct model
        amber_from:
          type: integer
          title: Amber From
        red_from:
          type: integer
          title: Red From
        actual:
          anyOf:
          - type: integer
          - type: 'null'
          title: Actual
          description: The count on actual P&L, missing days included
        hypothetical:
          anyOf:
          - type: integer
          - type: 'null'
          title: Hypothetical
        missing_days:
          type: integer
          title: Missing Days
          description: Those of `exceptions` that are days with no P&L or no VaR
        with_waivers:
          $ref: '#/components/schemas/Standing'
      type: object
      required:
      - exceptions
      - zone
      - plus_factor
      - frtb_multiplier
      - confidence
      - days
      - cumulative_probability
      - amber_from
      - red_from
      - actual
      - hypothetical
      - missing_days
      - with_waivers
      title: TrafficLight
    Verdict:
      properties:
        p_value:
          type: number
          title: P Value
        reject:
          type: boolean
          title: Reject
        findings:
          items:
            type: string
          type: array
          title: Findings
        tests:
          items:
            type: string
          type: array
          title: Tests
          description: The tests that it combines, as `test` or `test@confidence`
      type: object
      required:
      - p_value
      - reject
      - findings
      - tests
      title: Verdict
    Verification:
      properties:
        reproduced:
          type: boolean
          title: Reproduced
        superseded:
          type: boolean
          title: Superseded
        inputs_intact:
          type: boolean
          title: Inputs Intact
          description: The inputs still have their recorded SHA-256
        engine_changed:
          type: boolean
          title: Engine Changed
        recorded_engine_version:
          type: string
          title: Recorded Engine Version
        engine_version:
          type: string
          title: Engine Version
        differences:
          items:
            $ref: '#/components/schemas/Difference'
          type: array
          title: Differences
      type: object
      required:
      - reproduced
      - superseded
      - inputs_intact
      - engine_changed
      - recorded_engine_version
      - engine_version
      - differences
      title: Verification
