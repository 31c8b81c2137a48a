import { ApiError, post } from './api.js';
import { fill, h, href } from './dom.js';
import { dropZone } from './files.js';
import { dateText, number, plural, sentence } from './format.js';
import { badge, button, errorNotice, facts, notice, panel, table, twoLines } from './widgets.js';

/** @param {unknown} error */
function refusal(error) {
    /** @type {{errors?: {line: number, message: string}[], error_count?: number}} */
    const { errors = [], error_count: count = 0 } = error instanceof ApiError ? error.body : {};
    const title =
        count > errors.length
            ? `The first ${number(errors.length)} of ${number(count)} rows to correct`
            : 'Rows to correct';
    return [
        errorNotice(error),
        errors.length > 0 &&
            panel(
                title,
                table(errors, [
                    ['Line', (fault) => fault.line, 'nowrap'],
                    ['What is wrong', (fault) => sentence(fault.message)],
                ]),
            ),
    ];
}

/** @param {RosterRow[]} rows */
function previewTable(rows) {
    return table(rows, [
        ['Line', (row) => row.line],
        ['Worker', (row) => twoLines(row.name, row.employer)],
        ['Card', (row) => row.id, 'nowrap'],
        ['Expires', (row) => dateText(row.expires), 'nowrap'],
        ['Zones', (row) => [row.zones].flat().join(', ')],
        ['Privacy key', (row) => (row.has_key ? badge('good', 'Given') : badge('plain', 'None'))],
    ]);
}

/** @param {HTMLElement} result @param {File} file */
async function preview(result, file) {
    const trial = await post('/cards/import', file, { dry_run: 1 });
    const confirm = () =>
        post('/cards/import', file).then(
            (reply) =>
                fill(
                    result,
                    notice(
                        'good',
                        reply.message,
                        ' ',
                        h('a', { href: href(['workers']) }, 'See the workers'),
                    ),
                ),
            (error) => fill(result, refusal(error)),
        );
    fill(
        result,
        panel(
            `Preview of ${file.name}`,
            [
                h(
                    'div',
                    'padded stack',
                    facts([
                        ['New', number(trial.added)],
                        ['Changed', number(trial.updated)],
                        ['Unchanged', number(trial.unchanged)],
                    ]),
                    trial.notes.map((/** @type {string} */ note) => notice('plain', note)),
                ),
                previewTable(trial.preview),
                trial.rows > trial.preview.length &&
                    h('footer', '', `and ${plural(trial.rows - trial.preview.length, 'more row')}`),
            ],
            [
                button('Cancel', () => fill(result)),
                button(`Import ${plural(trial.rows, 'row')}`, confirm, { style: 'primary' }),
            ],
        ),
    );
}

export function registerRoster() {
    const result = h('div', { class: 'stack', 'aria-live': 'polite' });
    const hint =
        'A CSV file with the columns fascn and expires, and any of tpk, name, employer, cin and zones. ' +
        'You see a preview before anything is stored.';
    return [
        dropZone('file', 'Drop a roster here', hint, async (files) => {
            if (files.length !== 1) fill(result, notice('bad', 'Drop one file at a time.'));
            else await preview(result, files[0]).catch((error) => fill(result, refusal(error)));
        }),
        result,
    ];
}
