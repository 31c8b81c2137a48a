openapi: 3.1.0
info:
  title: twicd admin API
  version: "1"
  description: |
    What twicctl and the console call, on the admin socket and listeners.

    `x-role` is the least role that may call an operation. `none` needs no login, and `person` is a guard or a viewer.
    A registrar may do all that a guard, a viewer and a desk may. An admin may do that, and what an updater and a
    notifier may. `local` is only for the Unix socket, which may call everything.

    Unknown or repeated members and parameters are refused. Times come back in UTC. Times and dates that are
    sent may be spelled as a person types them, and are in the site's time zone unless they say otherwise.
servers:
  - url: https://127.0.0.1:8444
security:
  - token: []
  - login: []

paths:
  /metrics:
    get:
      operationId: metrics_show
      summary: Metrics for Prometheus
      x-role: viewer
      responses:
        '200':
          description: Done
          content: {text/plain: {}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/status:
    get:
      operationId: status_show
      summary: The state of the site and this node
      x-role: person
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Status'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/alerts/clear:
    post:
      operationId: alerts_clear
      summary: Clear one alert, or all that can be cleared
      x-role: guard
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {id: {type: integer}}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {cleared: {type: integer}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/readers:
    get:
      operationId: reader_list
      summary: List readers
      x-role: person
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  readers: {type: array, items: {$ref: '#/components/schemas/Reader'}}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: reader_add
      summary: Add a reader
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
                zone: {type: string}
                modes: {type: array, items: {type: integer}}
                verifies: {type: array, items: {type: string}}
                wiegand: {type: [integer, 'null'], enum: [48, 75, 200, null]}
                parity: {type: string, enum: [even-odd, odd-even, none]}
                address: {type: [string, 'null']}
                certificate: {type: string, contentEncoding: base64}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Reader'}
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {token: {type: string}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/readers/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    get:
      operationId: reader_show
      summary: Show a reader
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Reader'}
        default: {$ref: '#/components/responses/Refusal'}
    patch:
      operationId: reader_set
      summary: Change a reader; null clears its address or certificate
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                zone: {type: string}
                modes: {type: array, items: {type: integer}}
                verifies: {type: array, items: {type: string}}
                wiegand: {type: [integer, 'null'], enum: [48, 75, 200, null]}
                parity: {type: string, enum: [even-odd, odd-even, none]}
                address: {type: [string, 'null']}
                certificate: {type: [string, 'null'], contentEncoding: base64}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Reader'}
                  - {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}
    delete:
      operationId: reader_remove
      summary: Remove a reader
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {name: {type: string}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/readers/{name}/disable:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: reader_disable
      summary: Disable a reader
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Reader'}
                  - {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/readers/{name}/enable:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: reader_enable
      summary: Enable a reader
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Reader'}
                  - {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/readers/{name}/rotate:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: reader_rotate
      summary: Replace a reader's token
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Reader'}
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {token: {type: string}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards:
    get:
      operationId: card_list
      summary: Search cards, in order of id
      x-role: viewer
      parameters:
        - {name: search, in: query, schema: {type: string}, description: 'Words from a name, employer or badge, or any card number'}
        - {name: expiring, in: query, schema: {type: integer}, description: Only cards that expire within this many days}
        - {name: employer, in: query, schema: {type: string}, description: In any letter case}
        - {name: zone, in: query, schema: {type: string}, description: 'Only cards with a grant for it that has not ended'}
        - {name: standing, in: query, schema: {type: string}, description: 'A reason, such as ok or canceled'}
        - {name: removed, in: query, schema: {type: boolean}, description: The removed cards that something still counts against}
        - {name: limit, in: query, schema: {type: integer}}
        - {name: after, in: query, schema: {type: string}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  cards: {type: array, items: {$ref: '#/components/schemas/Card'}}
                  total: {type: integer}
                  next: {type: [string, 'null']}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: card_enroll
      summary: Verify and register a card
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [objects]
              properties:
                objects: {type: object, description: 'Base64 by object name (chuid, card_auth, tpk, ...)'}
                challenge_id: {type: string}
                challenge_piv_id: {type: string, description: 'For card_auth_piv and response_piv, the second key of a NEXGEN card'}
                name: {type: string}
                employer: {type: string}
                scan: {type: string, contentEncoding: base64}
                replace: {type: boolean}
                replaces: {type: string, description: The card that this one renews}
                force: {type: boolean, description: Renew it even if the two names share no word}
                dry_run: {type: boolean, description: 'Check and report, but change nothing'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/CardChange'}
                  - type: object
                    properties:
                      id: {type: string}
                      name: {type: [string, 'null']}
                      checks: {$ref: '#/components/schemas/Checks'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/import:
    post:
      operationId: roster_import
      summary: Import a roster, all rows or none
      description: CSV or .xlsx, also zipped or gzipped. A refusal has `sheets`, `sheet` and `columns` too.
      x-role: registrar
      parameters:
        - {name: map, in: query, schema: {type: string}, description: 'HEADER=COLUMN, one on each line. #3 names the third column.'}
        - {name: ignore, in: query, schema: {type: string}, description: 'Headers, one on each line'}
        - {name: sheet, in: query, schema: {type: string}}
        - {name: ticket, in: query, schema: {type: string}, description: 'A word of your own, to ask for the progress by'}
        - {name: dry_run, in: query, schema: {type: boolean}, description: 'Check and report, but change nothing'}
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - type: object
                    properties:
                      rows: {type: integer}
                      added: {type: integer}
                      updated: {type: integer}
                      unchanged: {type: integer}
                      dry_run: {type: boolean}
                      notes: {type: array, items: {type: string}}
                      grants_removed: {type: integer}
                      suspended: {type: integer}
                      resumed: {type: integer}
                      sheets: {type: array, items: {type: string}}
                      sheet: {type: [string, 'null']}
                      columns: {type: array, items: {$ref: '#/components/schemas/RosterColumn'}}
                      left_alone:
                        description: The first 1,000 things that stay otherwise than their row has them
                        type: array
                        items: {type: object, properties: {line: {type: integer}, id: {type: string}, what: {type: string}}}
                      preview: {type: array, items: {$ref: '#/components/schemas/RosterRow'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/imports/{ticket}:
    parameters:
      - {name: ticket, in: path, required: true, schema: {type: string}}
    get:
      operationId: import_progress
      summary: How far your own import on this node is
      x-role: registrar
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  stage: {type: [string, 'null'], enum: [unpacking, reading, checking, storing, null], description: Null before and after}
                  done: {type: integer, description: 'Bytes while unpacking, and then rows'}
                  total: {type: integer, description: 0 where it is not known}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/export:
    get:
      operationId: card_export
      summary: The cards as a roster, without their keys. The export is logged.
      x-role: viewer
      parameters:
        - {name: format, in: query, schema: {type: string, enum: [csv, xlsx, jsonl]}}
        - {name: search, in: query, schema: {type: string}}
        - {name: expiring, in: query, schema: {type: integer}}
        - {name: employer, in: query, schema: {type: string}, description: In any letter case}
        - {name: zone, in: query, schema: {type: string}, description: 'Only cards with a grant for it that has not ended'}
        - {name: standing, in: query, schema: {type: string}, description: 'A reason, such as ok or canceled'}
      responses:
        '200':
          description: Done
          content:
            text/csv: {}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
            application/jsonl: {}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/selection:
    post:
      operationId: act_on_selection
      summary: One action on many workers, for all or none
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [action, cards]
              properties:
                action: {type: string, enum: [suspend, resume, grant, withdraw, set_employer]}
                cards: {type: array, items: {type: string}, maxItems: 10000}
                note: {type: string, description: For suspend}
                employer: {type: string, description: For set_employer}
                zone: {type: string, description: For grant and withdraw}
                from: {type: string}
                until: {type: string}
                schedule: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {changed: {type: integer}, unchanged: {type: integer}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
    get:
      operationId: card_show
      summary: Show a card
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Card'}
        default: {$ref: '#/components/responses/Refusal'}
    patch:
      operationId: card_set
      summary: Change a worker's name or employer, or add a scan
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                name: {type: string}
                cin: {type: [string, 'null'], description: Empty or null clears it}
                force: {type: boolean, description: Changes the CIN even if the present one is on the VCCL}
                employer: {type: string}
                badge: {type: [string, 'null']}
                scan: {type: string, contentEncoding: base64}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}
    delete:
      operationId: card_remove
      summary: Remove a card, with its key and biometrics. One that was refused stays refused.
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                forget: {type: boolean, description: Also drop all that counts against it. Works on a removed card too.}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {id: {type: string}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/picture:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
    get:
      operationId: card_picture
      summary: The worker's picture
      x-role: person
      responses:
        '200':
          description: Done
          content: {image/jpeg: {}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/suspend:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
    post:
      operationId: card_suspend
      summary: Suspend a worker
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {note: {type: string}}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/resume:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
    post:
      operationId: card_resume
      summary: End a suspension, or else the mark of a lost card. Works on a removed card too.
      x-role: registrar
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/unretire:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
    post:
      operationId: card_unretire
      summary: Undo a renewal, naming the old card
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/unlock:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
    post:
      operationId: card_unlock
      summary: End a lockout
      x-role: registrar
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/exception:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
    post:
      operationId: exception_add
      summary: Record a lost, damaged, stolen or expired card
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [reason, days]
              properties:
                reason: {type: string, enum: [lost, damaged, stolen, expired]}
                days: {type: integer}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/CardChange'}
                  - {type: object, properties: {canceled_on: {type: [string, 'null'], format: date}}}
        default: {$ref: '#/components/responses/Refusal'}
    delete:
      operationId: exception_end
      summary: End an exception
      x-role: registrar
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/grants:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
    post:
      operationId: grant_add
      summary: Grant a zone
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [zone]
              properties:
                zone: {type: string}
                from: {type: string}
                until: {type: string, description: A date alone means through that day}
                schedule: {type: string, description: 'Such as mon-fri 06:00-18:00'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/grants/{zone}:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
      - {name: zone, in: path, required: true, schema: {type: string}}
    delete:
      operationId: grant_remove
      summary: Withdraw a grant
      x-role: registrar
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/cards/{card}/withheld/{zone}:
    parameters:
      - {name: card, in: path, required: true, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
      - {name: zone, in: path, required: true, schema: {type: string}}
    delete:
      operationId: grant_restore
      summary: Let rosters and the employer grant a zone that was taken from this worker
      x-role: registrar
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CardChange'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/employers:
    get:
      operationId: employer_list
      summary: List the employers that have workers or grants
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  employers:
                    type: array
                    items:
                      type: object
                      properties:
                        name: {type: string}
                        workers: {type: integer}
                        grants: {type: array, items: {$ref: '#/components/schemas/Grant'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/employers/grants:
    post:
      operationId: employer_grant_add
      summary: Grant a zone to all the workers of an employer, present and future
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [employer, zone]
              properties:
                employer: {type: string}
                zone: {type: string}
                from: {type: string}
                until: {type: string}
                schedule: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {workers: {type: integer}}}
        default: {$ref: '#/components/responses/Refusal'}
    delete:
      operationId: employer_grant_remove
      summary: Withdraw an employer's grant
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [employer, zone]
              properties:
                employer: {type: string}
                zone: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {workers: {type: integer}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/grants:
    get:
      operationId: grant_list
      summary: List grants
      x-role: viewer
      parameters:
        - {name: card, in: query, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
        - {name: zone, in: query, schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  grants: {type: array, items: {$ref: '#/components/schemas/WorkerGrant'}}
                  employer_grants: {type: array, items: {$ref: '#/components/schemas/Grant'}}
                  total: {type: integer}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/changes:
    get:
      operationId: change_list
      summary: The change feed, with each change of a card's standing. A cursor that cannot be continued gets status 410.
      x-role: viewer
      parameters:
        - {name: after, in: query, schema: {type: string}, description: 'A cursor. Without it, from the oldest entry that is kept.'}
        - {name: last, in: query, schema: {type: integer}, description: 'In place of `after`: only this many of the newest. 0 gives the present cursor.'}
        - {name: limit, in: query, schema: {type: integer}, description: '1 to 10000; the default is 1000'}
        - {name: wait, in: query, schema: {type: integer}, description: 'Seconds to wait if there is no change yet. More than 60 counts as 60.'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  changes: {type: array, items: {$ref: '#/components/schemas/Change'}}
                  cursor: {type: string}
                  more: {type: boolean}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/desks:
    get:
      operationId: desk_list
      summary: The enrollment desks that are running, and the card that each offers
      x-role: registrar
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  desks: {type: array, items: {$ref: '#/components/schemas/Desk'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/desks/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    put:
      operationId: desk_report
      summary: A desk says that it is running, or offers a card for 2 minutes
      x-role: desk
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                trouble: {type: string, description: 'Why it has no reader'}
                unreadable: {type: string, description: 'Why the card in its reader could not be read'}
                objects: {type: object, description: 'As for a registration'}
                challenge_id: {type: string}
                challenge_piv_id: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Verdict'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/desks/{name}/register:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: desk_register
      summary: Register the card that a desk offers
      x-role: registrar
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [offer]
              properties:
                offer: {type: string}
                name: {type: string}
                employer: {type: string}
                scan: {type: string}
                replace: {type: boolean}
                replaces: {type: string}
                force: {type: boolean}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/CardChange'}
                  - type: object
                    properties:
                      id: {type: string}
                      name: {type: [string, 'null']}
                      checks: {$ref: '#/components/schemas/Checks'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/challenges:
    post:
      operationId: challenge_open
      summary: A challenge for a card at the desk, good once for 30 seconds
      x-role: desk
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [certificate]
              properties:
                certificate: {type: string, contentEncoding: base64}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  id: {type: string}
                  challenge: {type: string, contentEncoding: base64}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/check-cin:
    post:
      operationId: cin_check
      summary: Check a typed or scanned CIN, and log the answer
      x-role: viewer
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [cin]
              properties:
                cin: {type: string}
                reader: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Verdict'}
                  - type: object
                    properties:
                      valid: {type: boolean}
                      id: {type: [string, 'null']}
                      name: {type: [string, 'null']}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/entries:
    post:
      operationId: entry_add
      summary: Decide and record a guard's inspection by eye
      x-role: guard
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [reader]
              properties:
                reader: {type: string}
                cin: {type: string, description: 'Of the card at hand, or a scan of it: mode 0'}
                card: {type: string, description: 'Of a worker under an exception: mode 5'}
                picture_match: {type: boolean, description: 'False is the guard’s refusal'}
                preview: {type: boolean, description: 'Whether the worker may enter if the face matches. A no is recorded as a refused entry.'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Answer'}
                  - type: object
                    properties:
                      granted: {type: boolean}
                      pending: {type: boolean, description: 'A preview found nothing against the entry'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/readers/{name}/answers:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    get:
      operationId: answer_list
      summary: A reader's latest answers and refusals, of the last 30 minutes
      x-role: person
      parameters:
        - {name: after, in: query, schema: {type: integer}, description: 'The `next` of the last reply'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  next: {type: integer}
                  answers: {type: array, items: {$ref: '#/components/schemas/Answer'}}
                  refusals: {type: array, items: {$ref: '#/components/schemas/Answer'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/zones:
    get:
      operationId: zone_list
      summary: List zones
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  zones: {type: array, items: {$ref: '#/components/schemas/Zone'}}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: zone_add
      summary: Add a zone
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
                admits: {type: string, enum: [granted, registered, any]}
                without_fingerprints: {type: string, enum: [refuse, picture]}
                profile: {type: string, enum: [low, medium, high]}
                preset: {type: string, description: risk-group-a}
                modes: {$ref: '#/components/schemas/ZoneModes'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {allOf: [{$ref: '#/components/schemas/Zone'}, {$ref: '#/components/schemas/Message'}]}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/zones/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    patch:
      operationId: zone_set
      summary: Change a zone
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                admits: {type: string, enum: [granted, registered, any]}
                without_fingerprints: {type: string, enum: [refuse, picture]}
                profile: {type: string, enum: [low, medium, high]}
                preset: {type: string, description: risk-group-a}
                modes: {$ref: '#/components/schemas/ZoneModes'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {allOf: [{$ref: '#/components/schemas/Zone'}, {$ref: '#/components/schemas/Message'}]}
        default: {$ref: '#/components/responses/Refusal'}
    delete:
      operationId: zone_remove
      summary: Remove a zone
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {name: {type: string}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/master-key:
    get:
      operationId: key_status
      summary: Which versions of the master key are in use, and which nodes lack the newest
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/MasterKey'}
        default: {$ref: '#/components/responses/Refusal'}
  /api/v1/master-key/rotate:
    post:
      operationId: key_rotate
      summary: Add a version to the master key, unless a rotation is under way, and wait up to 20 seconds for its end
      x-role: admin
      responses:
        '200':
          description: Done, or under way
          content:
            application/json:
              schema: {$ref: '#/components/schemas/MasterKey'}
        default: {$ref: '#/components/responses/Refusal'}
  /api/v1/site-keys:
    get:
      operationId: site_key_list
      summary: List the keys for SCEPACS's profiles, without their secrets
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  site_keys: {type: array, items: {$ref: '#/components/schemas/SiteKey'}}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: site_key_add
      summary: Add a site key
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, profile]
              properties:
                name: {type: string}
                profile: {type: string, enum: [medium, high]}
                key: {type: string, description: 'Hex. Without it, one is made.'}
                key_id: {type: string, description: 'Hex. The high profile needs it, and the medium has none.'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/SiteKey'}
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {key: {type: string, description: Only for a key that was made here}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/site-keys/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    delete:
      operationId: site_key_remove
      summary: Remove a site key. Each zone keeps its profile.
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/site-keys/{name}/derive:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: site_key_derive
      summary: A card's own key in the high profile, for its issuer to load
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [chuid]
              properties:
                chuid: {type: string, contentEncoding: base64}
                cuid: {type: string, contentEncoding: base64}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {type: object, properties: {key: {type: string, description: 32 hex digits}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/site:
    get:
      operationId: site_show
      summary: The facility's name and time zone
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Site'}
        default: {$ref: '#/components/responses/Refusal'}
    patch:
      operationId: site_set
      summary: Name the facility
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: [string, 'null'], description: Up to 200 bytes. Empty or null removes it.}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {$ref: '#/components/schemas/Site'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/marsec:
    get:
      operationId: marsec_show
      summary: The MARSEC level
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Marsec'}
        default: {$ref: '#/components/responses/Refusal'}
    put:
      operationId: marsec_set
      summary: Set the MARSEC level
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [level]
              properties:
                level: {type: integer}
                notified: {type: string, description: "When the Coast Guard's notice came. With the present level, it corrects that time."}
                dry_run: {type: boolean, description: 'Check and report, but change nothing'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - type: object
                    properties:
                      level: {type: integer}
                      previous: {type: integer}
                      stopped: {type: array, items: {$ref: '#/components/schemas/Stopped'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/trust:
    get:
      operationId: trust_list
      summary: List trusted certificates
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  certificates: {type: array, items: {$ref: '#/components/schemas/Certificate'}}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: trust_add
      summary: Trust certificates; self-signed ones become anchors
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [files]
              properties:
                files: {type: array, items: {$ref: '#/components/schemas/File'}}
                for: {$ref: '#/components/schemas/Kinds'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - type: object
                    properties:
                      added: {type: array, items: {$ref: '#/components/schemas/Certificate'}}
                      already: {type: integer}
                      affected: {type: integer}
                      workers: {type: array, items: {$ref: '#/components/schemas/Affected'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/trust/{fingerprint}:
    parameters:
      - {name: fingerprint, in: path, required: true, schema: {type: string}, description: 'SHA-256 in hex, or a unique prefix of 8 or more digits'}
    patch:
      operationId: trust_set
      summary: Change the kinds of card that an anchor vouches for
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [for]
              properties:
                for: {$ref: '#/components/schemas/Kinds'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - type: object
                    properties:
                      affected: {type: integer}
                      workers: {type: array, items: {$ref: '#/components/schemas/Affected'}}
        default: {$ref: '#/components/responses/Refusal'}
    delete:
      operationId: trust_remove
      summary: Remove a certificate
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - type: object
                    properties:
                      affected: {type: integer}
                      workers: {type: array, items: {$ref: '#/components/schemas/Affected'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/lists:
    get:
      operationId: lists_show
      summary: The lists in force
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  lists: {type: array, items: {$ref: '#/components/schemas/List'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/lists/history:
    get:
      operationId: lists_history
      summary: List updates, newest first
      x-role: viewer
      parameters:
        - {name: kind, in: query, schema: {type: string, enum: [ccl, vccl, crl]}}
        - {name: limit, in: query, schema: {type: integer}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  history: {type: array, items: {$ref: '#/components/schemas/ListUpdate'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/lists/{kind}:
    parameters:
      - {name: kind, in: path, required: true, schema: {type: string, enum: [ccl, vccl, crl]}}
    post:
      operationId: list_import
      summary: Import a CCL, VCCL or CRL
      x-role: updater
      parameters:
        - {name: published, in: query, schema: {type: string}, description: When the list's age starts}
        - {name: force, in: query, schema: {type: boolean}, description: Accept a list that shrank by over 20%}
        - {name: name, in: query, schema: {type: string}}
        - {name: source, in: query, schema: {type: integer}}
        - {name: etag, in: query, schema: {type: string}}
        - {name: last_modified, in: query, schema: {type: string}}
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - type: object
                    properties:
                      kind: {type: string}
                      entries: {type: integer}
                      added: {type: integer}
                      removed: {type: integer}
                      affected: {type: integer}
                      workers: {type: array, items: {$ref: '#/components/schemas/Affected'}}
                      unchanged: {type: boolean}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/sources:
    get:
      operationId: source_list
      summary: List sources
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  sources: {type: array, items: {$ref: '#/components/schemas/Source'}}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: source_add
      summary: Add a source
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [kind, url]
              properties:
                kind: {type: string, enum: [ccl, vccl, crl]}
                url: {type: string}
                md5_url: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Source'}
                  - {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/sources/claim:
    post:
      operationId: source_claim
      summary: Hold the sources that are due for 10 minutes, to fetch them
      x-role: updater
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {now: {type: boolean}}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  sources: {type: array, items: {$ref: '#/components/schemas/Source'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/sources/request:
    post:
      operationId: source_request
      summary: Ask the updater to fetch every source now
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/sources/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer}}
    delete:
      operationId: source_remove
      summary: Remove a source
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/sources/{id}/result:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer}}
    post:
      operationId: source_result
      summary: Report a fetch that brought no new file
      x-role: updater
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                not_modified: {type: boolean}
                error: {type: string}
                retry_after: {type: integer}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {unchanged: {type: boolean}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/receivers:
    get:
      operationId: receiver_list
      summary: List who is told of alerts
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  receivers: {type: array, items: {$ref: '#/components/schemas/Receiver'}}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: receiver_add
      summary: Add an email address or a webhook
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
                email: {type: string}
                smtp: {type: string, description: 'smtp://HOST:PORT or smtps://HOST:PORT'}
                from: {type: string}
                user: {type: string}
                password: {type: string}
                webhook: {type: string}
                secret: {type: string}
                send: {type: [array, string], items: {type: string, enum: [alerts, changes]}}
                allow_plain: {type: boolean}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {$ref: '#/components/schemas/Receiver'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/receivers/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    delete:
      operationId: receiver_remove
      summary: Remove a receiver, and what waits for it
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/receivers/{name}/test:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: receiver_test
      summary: Have the notifier send a test message
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/notices/claim:
    post:
      operationId: notice_claim
      summary: Each receiver's settings and next message. Not for a browser.
      x-role: notifier
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                holder: {type: string, description: 'Names a running service. Of several, one gets the messages.'}
                test: {type: string, description: 'Only this receiver, with a test message'}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  site: {type: [string, 'null']}
                  console: {type: [string, 'null']}
                  time_zone: {type: string}
                  receivers: {type: array, items: {$ref: '#/components/schemas/Delivery'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/notices/release:
    post:
      operationId: notice_release
      summary: Let another notifier deliver
      x-role: notifier
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [holder]
              properties:
                holder: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/notices/result:
    post:
      operationId: notice_result
      summary: Report a delivery or its failure
      x-role: notifier
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [receiver]
              properties:
                receiver: {type: integer}
                notice: {type: string}
                cursor: {type: string}
                test: {type: boolean}
                error: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/log:
    get:
      operationId: log_page
      summary: A page of events; go on from next with after, or descending with before
      x-role: viewer
      parameters:
        - {name: since, in: query, schema: {type: string}}
        - {name: until, in: query, schema: {type: string}, description: A date alone means through that day}
        - {name: card, in: query, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
        - {name: reader, in: query, schema: {type: string}}
        - {name: kind, in: query, schema: {type: string}}
        - {name: search, in: query, schema: {type: string}, description: 'Words that must each be in the name, id or CIN'}
        - {name: refused, in: query, schema: {type: boolean}}
        - {name: after, in: query, schema: {type: integer}}
        - {name: before, in: query, schema: {type: integer}}
        - {name: limit, in: query, schema: {type: integer}}
        - {name: order, in: query, schema: {type: string, enum: [asc, desc]}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  events: {type: array, items: {$ref: '#/components/schemas/Event'}}
                  next: {type: integer}
                  more: {type: boolean}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/log/export:
    get:
      operationId: log_export
      summary: A page of the export; while more is true, go on with after=next and its through, since and until
      x-role: viewer
      parameters:
        - {name: since, in: query, schema: {type: string}}
        - {name: until, in: query, schema: {type: string}, description: A date alone means through that day}
        - {name: card, in: query, schema: {type: string}, description: 'Any spelling of a FASC-N, a UUID, or a CIN'}
        - {name: reader, in: query, schema: {type: string}}
        - {name: kind, in: query, schema: {type: string}}
        - {name: search, in: query, schema: {type: string}, description: 'Words that must each be in the name, id or CIN'}
        - {name: refused, in: query, schema: {type: boolean}}
        - {name: after, in: query, schema: {type: integer}}
        - {name: through, in: query, schema: {type: integer}}
        - {name: limit, in: query, schema: {type: integer}}
        - {name: format, in: query, schema: {type: string, enum: [text, csv, jsonl]}}
        - {name: local_time, in: query, schema: {type: boolean}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  text: {type: string}
                  next: {type: integer}
                  through: {type: integer}
                  since: {type: [string, 'null'], format: date-time}
                  until: {type: [string, 'null'], format: date-time}
                  more: {type: boolean}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/log/activity:
    get:
      operationId: log_activity
      summary: Entries and refusals in each of the last 24 hours
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  hours: {type: array, items: {$ref: '#/components/schemas/Hour'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/log/verify:
    get:
      operationId: log_verify
      summary: Verify the log's chain
      x-role: viewer
      parameters:
        - {name: head, in: query, schema: {type: string}, description: An earlier head that must be in the log}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - type: object
                    properties:
                      valid: {type: boolean}
                      events: {type: integer}
                      first: {type: integer}
                      last: {type: integer}
                      head: {type: string, description: Only if the log is whole}
                      faults: {type: array, items: {$ref: '#/components/schemas/LogFault'}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/log/head:
    get:
      operationId: log_head
      summary: A line that names the log's present end, to keep elsewhere
      x-role: viewer
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  head: {type: string}
                  position: {type: integer}
                  time: {type: string, format: date-time}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/log/report:
    get:
      operationId: log_report
      summary: The inspection report
      x-role: viewer
      parameters:
        - {name: since, in: query, schema: {type: string}}
        - {name: until, in: query, schema: {type: string}, description: A date alone means through that day}
        - {name: format, in: query, schema: {type: string, enum: [text, html]}}
      responses:
        '200':
          description: Done
          content: {text/plain: {}, text/html: {}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/users:
    get:
      operationId: user_list
      summary: List people
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  users: {type: array, items: {$ref: '#/components/schemas/User'}}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: user_add
      summary: Add a person; token is the one-time setup code
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, role]
              properties:
                name: {type: string}
                role: {type: string, enum: [guard, viewer, registrar, admin]}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Invitation'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/users/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    delete:
      operationId: user_remove
      summary: Remove a person
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/users/{name}/reset:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: user_reset
      summary: End a person's password, second factor and logins
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Invitation'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/tokens:
    get:
      operationId: token_list
      summary: List tokens
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  tokens: {type: array, items: {$ref: '#/components/schemas/Token'}}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: token_add
      summary: Add a token
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, role]
              properties:
                name: {type: string}
                role: {type: string, enum: [guard, viewer, registrar, admin, updater, notifier, desk]}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - {type: object, properties: {name: {type: string}, token: {type: string}}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/tokens/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    delete:
      operationId: token_remove
      summary: Remove a token
      x-role: admin
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/login:
    get:
      operationId: login_show
      summary: Who is logged in; all null for nobody
      x-role: none
      security: []
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Login'}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: login_start
      summary: Log in, and get the cookie
      x-role: none
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, password, code]
              properties:
                name: {type: string}
                password: {type: string}
                code: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Login'}
                  - {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}
    delete:
      operationId: login_end
      summary: Log out
      x-role: person
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/password:
    post:
      operationId: password_change
      summary: Change one's password, and get a new cookie
      x-role: person
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [password, new_password, code]
              properties:
                password: {type: string}
                new_password: {type: string}
                code: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Login'}
                  - {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/setup/begin:
    post:
      operationId: setup_begin
      summary: Get a new TOTP secret for a setup code, with the rows of its QR code
      x-role: none
      security: []
      requestBody:
        content:
          application/json:
            schema: {type: object, required: [token], properties: {token: {type: string}}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Message'}
                  - type: object
                    properties:
                      name: {type: string}
                      secret: {type: string}
                      qr: {type: array, items: {type: string}}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/setup:
    post:
      operationId: setup_finish
      summary: Choose a password, prove the second factor, and get the cookie
      x-role: none
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [token, password, code]
              properties:
                token: {type: string}
                password: {type: string}
                code: {type: string}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: '#/components/schemas/Login'}
                  - {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/database:
    get:
      operationId: database_show
      summary: What backup and restore need to know
      x-role: local
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema:
                type: object
                properties:
                  conninfo: {type: string}
                  user: {type: string}
                  master_key_file: {type: string}
                  empty: {type: boolean}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/database/reload:
    post:
      operationId: database_reload
      summary: Load everything again after a restore
      x-role: local
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

  /api/v1/database/backed-up:
    post:
      operationId: database_backed_up
      summary: Log that a backup was made
      x-role: local
      requestBody:
        content:
          application/json:
            schema: {type: object, required: [file], properties: {file: {type: string}}}
      responses:
        '200':
          description: Done
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Message'}
        default: {$ref: '#/components/responses/Refusal'}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: From `twicctl token add`.}
    login:
      type: apiKey
      in: cookie
      name: twicd_login
      description: >
        The console's login. Every method but GET also needs the login's `csrf` in the header X-CSRF-Token.
        A request with the header X-Background does not count as activity.
  responses:
    Refusal:
      description: >
        400 bad input, 401 no login, 403 too low a role, 404 not found, 409 conflict, 413 too large,
        422 refused, 429 too many requests, 503 unavailable.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Refusal'}
  schemas:
    MasterKey:
      type: object
      properties:
        reason: {type: string}
        message: {type: string}
        warnings: {type: array, items: {type: string}}
        in_use: {type: integer}
        newest: {type: integer}
        added: {type: [string, 'null'], format: date-time, description: Of the newest version}
        done: {type: boolean, description: All secrets are sealed under the newest version}
        lacking: {type: array, items: {type: string}, description: The running nodes that lack it}
        versions:
          type: array
          items:
            type: object
            properties:
              version: {type: integer}
              secrets: {type: integer}
              in_use: {type: boolean}
    Message:
      type: object
      properties:
        message: {type: string}
        warnings: {type: array, items: {type: string}}
        advice: {$ref: '#/components/schemas/Advice'}
    Advice:
      description: What a person can do next. Sentences name no command, so that each client can offer its own.
      type: array
      items:
        type: object
        properties:
          action: {type: string, description: 'Such as card_resume or list_import. Pass over one that you do not know.'}
          warning: {type: integer, description: 'The place in `warnings` that it belongs to. Without it, `message`.'}
          card: {type: string}
          kind: {type: string}
    Verdict: {type: object, properties: {reason: {type: string}, message: {type: string}}}
    Refusal:
      allOf:
        - {$ref: '#/components/schemas/Verdict'}
        - type: object
          properties:
            advice: {$ref: '#/components/schemas/Advice'}
            checks: {$ref: '#/components/schemas/Checks'}
            errors: {type: array, items: {$ref: '#/components/schemas/RowFault'}}
            error_count: {type: integer}
            card: {$ref: '#/components/schemas/Card', description: What is left of a card that was removed}
    RowFault: {type: object, properties: {line: {type: integer}, message: {type: string}}}
    Checks:
      type: object
      properties:
        chuid: {$ref: '#/components/schemas/Verdict'}
        card_auth: {$ref: '#/components/schemas/Verdict'}
        card_auth_piv: {$ref: '#/components/schemas/Verdict'}
        challenge_piv: {$ref: '#/components/schemas/Verdict'}
        challenge: {$ref: '#/components/schemas/Verdict'}
        fingerprints: {$ref: '#/components/schemas/Verdict'}
        face: {$ref: '#/components/schemas/Verdict'}
        security_object: {$ref: '#/components/schemas/Verdict'}
    Site: {type: object, properties: {name: {type: [string, 'null']}, time_zone: {type: string}}}
    Marsec:
      type: object
      properties:
        notified: {type: [string, 'null'], format: date-time}
        level: {type: integer}
        since: {type: [string, 'null'], format: date-time}
        actor: {type: [string, 'null']}
    Alert:
      type: object
      properties:
        id: {type: [integer, 'null']}
        kind: {type: string}
        severity: {type: string, enum: [warning, critical]}
        advice: {$ref: '#/components/schemas/Advice'}
        message: {type: string}
        time: {type: [string, 'null'], format: date-time}
        reader: {type: [string, 'null']}
        count: {type: integer, description: How often its cause has happened}
    Status:
      type: object
      properties:
        ok: {type: boolean}
        version: {type: string}
        node: {type: string}
        time: {type: string, format: date-time}
        time_zone: {type: string}
        marsec: {$ref: '#/components/schemas/Marsec'}
        lists: {type: array, items: {$ref: '#/components/schemas/List'}}
        database: {$ref: '#/components/schemas/DatabaseState'}
        journal: {$ref: '#/components/schemas/JournalState'}
        counts: {$ref: '#/components/schemas/Counts'}
        alerts: {type: array, items: {$ref: '#/components/schemas/Alert'}}
    DatabaseState: {type: object, properties: {connected: {type: boolean}, offline_seconds: {type: integer}}}
    JournalState: {type: object, properties: {ok: {type: boolean}, backlog: {type: integer}}}
    Counts:
      type: object
      properties:
        cards: {type: integer}
        verified: {type: integer}
        readers: {type: integer}
        zones: {type: integer}
        anchors: {type: integer}
        sources: {type: integer}
        users: {type: integer}
        receivers: {type: integer}
    Reader:
      type: object
      properties:
        name: {type: string}
        zone: {type: string}
        modes: {type: array, items: {type: integer}}
        modes_now: {type: array, items: {type: integer}}
        verifies: {type: array, items: {type: string}}
        wiegand: {type: [integer, 'null'], enum: [48, 75, 200, null]}
        parity: {type: string, enum: [even-odd, odd-even, none]}
        address: {type: [string, 'null']}
        certificate: {type: [string, 'null']}
        enabled: {type: boolean}
        last_seen: {type: [string, 'null'], format: date-time}
    Card:
      allOf:
        - {$ref: '#/components/schemas/Verdict'}
        - type: object
          properties:
            id: {type: string}
            fascn: {type: [string, 'null'], description: Null while the card is known by its id alone}
            badge: {type: [string, 'null']}
            uuid: {type: [string, 'null']}
            cin: {type: [string, 'null']}
            name: {type: [string, 'null']}
            employer: {type: [string, 'null']}
            expires: {type: [string, 'null'], format: date}
            verified: {type: boolean}
            valid: {type: boolean}
            has_key: {type: boolean}
            has_fingerprints: {type: boolean}
            has_picture: {type: boolean}
            has_cuid: {type: boolean}
            suspended: {type: boolean}
            lost: {type: boolean}
            retired: {type: boolean}
            replaced_by: {type: [string, 'null']}
            removed: {type: boolean}
            withheld: {type: array, items: {type: string}, description: Zones that an officer took away}
            locked_until: {type: [string, 'null'], format: date-time}
            canceled_on: {type: [string, 'null'], format: date}
            exception: {oneOf: [{$ref: '#/components/schemas/Exception'}, {type: 'null'}]}
            grants: {type: array, items: {$ref: '#/components/schemas/Grant'}}
    CardChange:
      allOf:
        - {$ref: '#/components/schemas/Message'}
        - type: object
          properties:
            card: {oneOf: [{$ref: '#/components/schemas/Card'}, {type: 'null'}]}
    Exception:
      type: object
      properties:
        reason: {type: string, enum: [lost, damaged, stolen, expired]}
        until: {type: string, format: date-time}
        actor: {type: [string, 'null']}
    Grant:
      type: object
      properties:
        zone: {type: string}
        from: {type: [string, 'null'], format: date}
        until: {type: [string, 'null'], format: date}
        schedule: {type: [string, 'null']}
        origin: {type: string, enum: [roster, officer, employer]}
        employer: {type: string, description: Where that is the origin}
    WorkerGrant:
      allOf:
        - {$ref: '#/components/schemas/Grant'}
        - {type: object, properties: {id: {type: string}, name: {type: [string, 'null']}}}
    RosterRow:
      type: object
      properties:
        line: {type: integer}
        id: {type: string}
        name: {type: [string, 'null']}
        employer: {type: [string, 'null']}
        expires: {type: [string, 'null'], format: date}
        has_key: {type: boolean}
        badge: {type: [string, 'null']}
        status: {type: [string, 'null'], enum: [active, suspended, lost, null]}
        zones: {type: [string, 'null']}
        from: {type: [string, 'null'], format: date}
        until: {type: [string, 'null'], format: date}
        schedule: {type: [string, 'null']}
    RosterColumn:
      type: object
      properties:
        title: {type: string}
        holds: {type: [string, 'null'], description: Null if it is left out}
        in_doubt: {type: boolean, description: The import waits for it to be mapped or ignored}
        samples: {type: array, items: {type: string}}
    Zone:
      type: object
      properties:
        name: {type: string}
        admits: {type: string, enum: [granted, registered, any]}
        without_fingerprints: {type: string, enum: [refuse, picture]}
        profile: {type: string, enum: [low, medium, high]}
        modes: {$ref: '#/components/schemas/ZoneModes'}
        readers: {type: integer}
    SiteKey:
      type: object
      properties:
        name: {type: string}
        profile: {type: string, enum: [medium, high]}
        key_id: {type: [string, 'null']}
        added: {type: string, format: date-time}
        damaged: {type: boolean, description: 'What is stored cannot be unsealed, so it proves nothing'}
    ZoneModes:
      type: object
      properties:
        '1': {type: array, items: {type: integer}}
        '2': {type: array, items: {type: integer}}
        '3': {type: array, items: {type: integer}}
    Stopped: {type: object, properties: {reader: {type: string}, zone: {type: string}}}
    Kinds:
      type: [array, string]
      items: {type: string, enum: [twic, piv, piv-i]}
      description: A list, or text with commas. The text "default" is no mark.
    Certificate:
      type: object
      properties:
        fingerprint: {type: string}
        subject: {type: string}
        issuer: {type: string}
        role: {type: string, enum: [anchor, intermediate, signer]}
        for: {type: array, items: {type: string, enum: [twic, piv, piv-i]}, description: What an anchor vouches for}
        marked: {type: boolean, description: False where that is the default}
        not_before: {type: string, format: date-time}
        not_after: {type: string, format: date-time}
    File:
      type: object
      properties:
        name: {type: string}
        data: {type: string, contentEncoding: base64}
    Affected:
      type: object
      properties:
        id: {type: string}
        name: {type: [string, 'null']}
        employer: {type: [string, 'null']}
        reason: {type: string}
    List:
      type: object
      properties:
        kind: {type: string, enum: [ccl, vccl, crl]}
        name: {type: string}
        loaded: {type: boolean}
        needed: {type: boolean}
        entries: {type: [integer, 'null']}
        published: {type: [string, 'null'], format: date-time}
        imported: {type: [string, 'null'], format: date-time}
        source: {type: [string, 'null']}
        digest: {type: [string, 'null']}
        age_seconds: {type: [integer, 'null']}
        limit_seconds: {type: [integer, 'null']}
        stale_at: {type: [string, 'null'], format: date-time}
        stale: {type: boolean}
        message: {type: [string, 'null']}
    ListUpdate:
      type: object
      properties:
        kind: {type: string}
        name: {type: string}
        imported: {type: string, format: date-time}
        published: {type: string, format: date-time}
        entries: {type: integer}
        added: {type: integer}
        removed: {type: integer}
        digest: {type: string}
        source: {type: [string, 'null']}
        actor: {type: string}
    Source:
      type: object
      properties:
        id: {type: integer}
        kind: {type: string, enum: [ccl, vccl, crl]}
        url: {type: string}
        md5_url: {type: [string, 'null']}
        etag: {type: [string, 'null']}
        last_modified: {type: [string, 'null']}
        last_success: {type: [string, 'null'], format: date-time}
        last_attempt: {type: [string, 'null'], format: date-time}
        last_error: {type: [string, 'null']}
        due: {type: boolean}
        requested: {type: boolean, description: A person asked for it to be fetched now}
        next_due: {type: [string, 'null'], format: date-time}
    Event:
      type: object
      properties:
        marking: {type: string, description: That this is Sensitive Security Information}
        position: {type: integer}
        time: {type: string, format: date-time}
        kind: {type: string}
        reason: {type: string}
        event: {type: string}
        node: {type: string}
        sequence: {type: integer}
        reader: {type: string}
        zone: {type: string}
        mode: {type: integer}
        id: {type: string}
        fascn: {type: string}
        cin: {type: string}
        name: {type: string}
        marsec: {type: integer}
        list: {type: string}
        actor: {type: string}
        message: {type: string}
        detail: {type: object}
        match: {type: string}
    Answer:
      allOf:
        - {$ref: '#/components/schemas/Event'}
        - type: object
          properties:
            id: {type: [string, 'null']}
            name: {type: [string, 'null']}
            alarm: {type: [string, 'null'], description: The kind of alert that it raises}
            has_picture: {type: boolean}
            excepted: {type: boolean}
    Receiver:
      type: object
      properties:
        name: {type: string}
        kind: {type: string, enum: [email, webhook]}
        email: {type: [string, 'null']}
        url: {type: string, description: 'Without what may be secret'}
        send: {type: array, items: {type: string}}
        waiting: {type: integer}
        testing: {type: boolean}
        last_success: {type: [string, 'null'], format: date-time}
        last_error: {type: [string, 'null']}
    Delivery:
      type: object
      properties:
        id: {type: integer}
        name: {type: string}
        alerts: {type: boolean}
        settings: {type: [object, 'null']}
        notice: {type: [object, 'null']}
    Change:
      type: object
      properties:
        cursor: {type: string}
        time: {type: string, format: date-time}
        id: {type: string}
        fascn: {type: [string, 'null']}
        name: {type: [string, 'null']}
        badge: {type: [string, 'null']}
        valid: {type: boolean}
        reason: {type: string}
    Desk:
      type: object
      properties:
        name: {type: string}
        trouble: {type: [string, 'null']}
        card: {oneOf: [{type: 'null'}, {$ref: '#/components/schemas/DeskOffer'}]}
    DeskOffer:
      type: object
      properties:
        offer: {type: string, description: 'Names this reading of the card'}
        reason: {type: string}
        message: {type: string}
        warnings: {type: array, items: {type: string}}
        advice: {$ref: '#/components/schemas/Advice'}
        checks: {$ref: '#/components/schemas/Checks'}
        id: {type: string}
        name: {type: [string, 'null']}
        picture: {type: [string, 'null'], description: A data URL}
        has_key: {type: boolean}
        known: {type: boolean, description: 'It is registered already'}
        earlier_cards: {type: array, items: {$ref: '#/components/schemas/Card'}}
    Hour:
      type: object
      properties:
        start: {type: string, format: date-time}
        granted: {type: integer}
        refused: {type: integer}
    LogFault: {type: object, properties: {position: {type: integer}, message: {type: string}}}
    User:
      type: object
      properties:
        name: {type: string}
        role: {type: string}
        enrolled: {type: boolean}
        locked: {type: boolean}
        last_login: {type: [string, 'null'], format: date-time}
    Token:
      type: object
      properties:
        name: {type: string}
        role: {type: string}
        created: {type: string, format: date-time}
    Invitation:
      allOf:
        - {$ref: '#/components/schemas/Message'}
        - type: object
          properties:
            name: {type: string}
            token: {type: string}
            url: {type: [string, 'null']}
    Login:
      type: object
      properties:
        name: {type: [string, 'null']}
        role: {type: [string, 'null']}
        csrf: {type: [string, 'null']}
