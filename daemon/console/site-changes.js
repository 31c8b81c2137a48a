// The end of the change feed: what another access control system has lately been told.

import { get } from './api.js';
import { nameOf } from './cards.js';
import { h, href } from './dom.js';
import { reasonText, timeText } from './format.js';
import { badge, empty, panel, table, twoLines } from './widgets.js';

const SHOWN = 50;

/** @param {Change} change */
function worker(change) {
    return twoLines(h('a', { href: href(['workers', change.id]) }, nameOf(change)), change.id);
}

/** @type {Section} */
export async function changesSection() {
    /** @type {{changes: Change[]}} */
    const { changes } = await get('/changes', { last: SHOWN });
    return [
        h('p', 'muted', 'Another access control system can follow these, and stop a badge with its card.'),
        panel(
            'Latest changes of standing',
            table(
                changes.reverse(),
                [
                    ['Time', (change) => timeText(change.time), 'nowrap'],
                    ['Worker', worker],
                    ['Badge', (change) => change.badge],
                    ['Standing', ({ valid, reason }) => badge(valid ? 'good' : 'bad', reasonText(reason))],
                ],
                empty('No changes yet', 'A card is listed when it is added, canceled, suspended or expires.'),
            ),
        ),
    ];
}
