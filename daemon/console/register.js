// The Register page: a card at a desk or in a folder, a roster, or the bar code of a known card.

import { patch, path } from './api.js';
import { nameOf, searchAsTyped, searchBox } from './cards.js';
import { change } from './dialogs.js';
import { fill, h, href } from './dom.js';
import { textBase64 } from './files.js';
import { scanField } from './forms.js';
import { registerCard } from './register-card.js';
import { registerAtDesks } from './register-desk.js';
import { registerRoster } from './register-roster.js';
import { badge, button, empty, pageHeader, table, tabs, twoLines } from './widgets.js';

const MATCHES_SHOWN = 10;

/** @param {Card} card @param {() => unknown} then */
function scanCard(card, then) {
    return change(
        {
            title: `Scan the card of ${nameOf(card)}`,
            fields: scanField('Bar code or stripe', true),
            verb: 'Save',
            submit: ({ scan }) => patch(path`/cards/${card.id}`, { scan: textBase64(scan) }),
        },
        then,
    );
}

function registerScan() {
    const { input, box } = searchBox('');
    const results = h('section', { class: 'panel', 'aria-label': 'Workers' });
    const again = () => input.dispatchEvent(new Event('input', { bubbles: true }));
    searchAsTyped(
        box,
        results,
        () => ({ search: input.value.trim(), limit: MATCHES_SHOWN }),
        ({ cards }) =>
            fill(
                results,
                table(
                    cards,
                    [
                        ['Worker', (card) => twoLines(nameOf(card), card.employer)],
                        ['Card', (card) => twoLines(card.id, card.cin && `CIN ${card.cin}`), 'nowrap'],
                        [
                            'Privacy key',
                            (card) => (card.has_key ? badge('good', 'On file') : badge('warn', 'Missing')),
                        ],
                        [
                            'Actions',
                            (card) => button('Scan', () => scanCard(card, again), { of: card.id }),
                            'row-actions',
                        ],
                    ],
                    empty(
                        'No worker matches',
                        'Register the card, or import it in a roster, and then scan it.',
                    ),
                ),
            ),
    );
    return [
        h(
            'p',
            'muted',
            'The back of a card holds its privacy key, and on newer cards the name and CIN. ',
            'Find the worker, then scan the card to add them.',
        ),
        box,
        results,
    ];
}

/** @type {[string, string, (signal: AbortSignal) => Child][]} */
const WAYS = [
    ['card', 'Card', (signal) => [registerAtDesks(signal), registerCard()]],
    ['roster', 'Roster', registerRoster],
    ['scan', 'Bar code', registerScan],
];

/** @type {Page} */
export function registerPage(root, { parts, signal }) {
    const [current, , show] = WAYS.find(([key]) => key === parts[0]) || WAYS[0];
    fill(
        root,
        pageHeader('Register'),
        tabs(
            current,
            WAYS.map(([key, label]) => [key, label, href(['register', key])]),
        ),
        show(signal),
    );
}
