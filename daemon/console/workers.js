// The Workers page: the search. worker.js shows one of them.

import { get } from './api.js';
import { nameOf, searchAsTyped, searchBox, standingBadge } from './cards.js';
import { fill, h, href, refresh } from './dom.js';
import { dateText, number, plural } from './format.js';
import { select } from './forms.js';
import { icon } from './icons.js';
import { can } from './session.js';
import { button, empty, pageHeader, table, twoLines } from './widgets.js';
import { workerPage } from './worker.js';

const PAGE_SIZE = 50;
const EXPIRING = [
    ['', 'Any expiration'],
    ...['30', '60', '90'].map((days) => [days, `Expiring in ${days} days`]),
];

/** @param {Card[]} cards @param {Query} query */
function cardTable(cards, query) {
    return table(
        cards,
        [
            [
                'Worker',
                (card) => twoLines(h('a', { href: href(['workers', card.id]) }, nameOf(card)), card.employer),
            ],
            ['Card', (card) => twoLines(card.id, card.cin && `CIN ${card.cin}`), 'nowrap'],
            ['Zones', (card) => card.grants.map((grant) => grant.zone).join(', ')],
            ['Expires', (card) => dateText(card.expires), 'nowrap'],
            ['Standing', standingBadge],
        ],
        query.search || query.expiring
            ? empty('No worker matches', 'Try fewer letters, or a number from the card.')
            : empty('No workers yet', 'Import a roster or register a card on the Register page.'),
    );
}

/**
 * @param {HTMLElement} results @param {{cards: Card[], total: number, next: string | null}} found
 * @param {Query} query
 */
function drawResults(results, { cards, total, next }, query) {
    const more = button('Show more', async () => {
        const page = await get('/cards', { ...query, after: next });
        if (more.isConnected)
            drawResults(results, { ...page, total, cards: [...cards, ...page.cards] }, query);
    });
    const count = next ? `${number(cards.length)} of ${plural(total, 'card')}` : plural(cards.length, 'card');
    refresh(
        results,
        cardTable(cards, query),
        cards.length > 0 &&
            h(
                'footer',
                { 'data-query': JSON.stringify(query) },
                h('span', { role: 'status' }, count),
                next && more,
            ),
    );
}

/** @type {Page} */
export async function workersPage(root, visit) {
    if (visit.parts[0]) return workerPage(root, visit);

    const { input, box } = searchBox(visit.query.get('search') || '');
    const expiring = select('expiring', EXPIRING, visit.query.get('expiring'));
    expiring.setAttribute('aria-label', 'Expiration');
    const controls = h('div', { class: 'toolbar', role: 'search' }, box, expiring);
    const results = h('section', { class: 'panel', 'aria-label': 'Workers' });
    const register = h('a', { class: 'button primary', href: href(['register']) }, icon('add'), 'Register');

    fill(root, pageHeader('Workers', null, can('registrar') && register), controls, results);
    input.focus();
    const filter = () => ({ search: input.value.trim(), expiring: expiring.value });
    return searchAsTyped(
        controls,
        results,
        () => ({ ...filter(), limit: PAGE_SIZE }),
        (found, query) => {
            if (!visit.signal.aborted) history.replaceState(null, '', href(['workers'], filter()));
            drawResults(results, found, query);
        },
    );
}
