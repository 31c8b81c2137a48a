// One worker: picture, standing, grants and history.

import { ApiError, call, get, patch, path, post, remove } from './api.js';
import { nameOf, portrait, standingBadge, toneOf } from './cards.js';
import { change, confirmChange } from './dialogs.js';
import { h, href, refresh } from './dom.js';
import { eventTable } from './events.js';
import { dateText, timeText } from './format.js';
import { choices, field, filledIn } from './forms.js';
import { GRANT_COLUMNS, grantFields } from './grants.js';
import { icon } from './icons.js';
import { can } from './session.js';
import { announce, button, empty, errorNotice, facts, notice, panel, rowButton, table } from './widgets.js';

const HISTORY_SHOWN = 25;
const EXCEPTION_DAYS_MAX = 30;

/** @typedef {(card: Card, reload: () => Promise<void>) => Promise<void>} Action */

/** @type {Action} */
const edit = (card, reload) =>
    change(
        {
            title: `Edit ${nameOf(card)}`,
            fields: [
                field('Name', 'name', { value: card.name }),
                field('Employer', 'employer', { value: card.employer }),
                field('CIN', 'cin', { value: card.cin }, 'The 8 digits on the back of the card.'),
                field('Badge', 'badge', { value: card.badge }, 'Its number in the site’s other system.'),
            ],
            verb: 'Save',
            submit: (values) => patch(path`/cards/${card.id}`, values),
        },
        reload,
    );

/** @type {Action} */
const suspend = (card, reload) =>
    change(
        {
            title: `Suspend ${nameOf(card)}?`,
            fields: [
                h('p', '', 'Every reader refuses this card until you resume it.'),
                field('Note for the log', 'note'),
            ],
            verb: 'Suspend',
            danger: true,
            submit: (values) => post(path`/cards/${card.id}/suspend`, filledIn(values)),
        },
        reload,
    );

/** @param {string} verb @returns {Action} */
const atOnce = (verb) => async (card, reload) => {
    announce(await post(path`/cards/${card.id}/${verb}`));
    await reload();
};

/** @type {Action} */
const except = (card, reload) =>
    change(
        {
            title: 'Record a lost, stolen, damaged or expired card',
            fields: [
                !card.has_fingerprints &&
                    !card.has_picture &&
                    notice('warn', 'No fingerprints or picture are on file, so only a loss can be recorded.'),
                h(
                    'p',
                    '',
                    `For up to ${EXCEPTION_DAYS_MAX} days, ${nameOf(card)} may enter by card number `,
                    'and a match against the stored fingerprints or picture (33 CFR 101.550). ',
                    'A lost or stolen card itself is refused.',
                ),
                card.canceled_on &&
                    notice(
                        'warn',
                        `TSA canceled this card on ${dateText(card.canceled_on)}. The list `,
                        'does not say why, so make sure that this loss was the cause.',
                    ),
                choices(
                    'radio',
                    'What happened',
                    'reason',
                    [
                        ['lost', 'Lost'],
                        ['stolen', 'Stolen'],
                        ['damaged', 'Damaged'],
                        ['expired', 'Expired'],
                    ],
                    ['lost'],
                ),
                field('Days', 'days', {
                    type: 'number',
                    min: 1,
                    max: EXCEPTION_DAYS_MAX,
                    value: 7,
                    required: true,
                }),
            ],
            verb: 'Record',
            submit: ({ reason, days }) =>
                post(path`/cards/${card.id}/exception`, { reason, days: Number(days) }),
        },
        reload,
    );

/** @type {Action} */
const found = (card, reload) =>
    confirmChange(
        'Accept',
        'this card again',
        'Whoever holds it can then use it. Make sure that the worker has it in hand.',
        () => post(path`/cards/${card.id}/resume`),
        card.removed ? () => location.assign(href(['workers'])) : reload,
    );

/** @type {Action} */
const endException = (card, reload) =>
    confirmChange(
        'End',
        'the exception',
        'The worker will need a valid card to enter.',
        () => remove(path`/cards/${card.id}/exception`),
        reload,
    );

/** @type {Action} */
const removeCard = (card) =>
    confirmChange(
        'Remove',
        nameOf(card),
        'The card’s key, fingerprints, picture and grants are deleted. If it is suspended, lost or ' +
            'replaced, it stays refused. Its entries stay in the log.',
        () => remove(path`/cards/${card.id}`),
        () => location.assign(href(['workers'])),
    );

/** @type {Action} */
const forget = (card) =>
    confirmChange(
        'Forget',
        nameOf(card),
        'Nothing will count against this card. A roster, or a zone that admits any valid TWIC, lets it in.',
        () => call('DELETE', path`/cards/${card.id}`, { body: { forget: true } }),
        () => location.assign(href(['workers'])),
    );

/** @type {Action} */
const unretire = (card, reload) =>
    confirmChange(
        'Undo',
        'the replacement',
        `This card works again, with its name and grants. Card ${card.replaced_by} loses what it took over.`,
        () => post(path`/cards/${card.id}/unretire`),
        reload,
    );

/** @type {Action} */
const addGrant = async (card, reload) => {
    await change(
        {
            title: `Grant a zone to ${nameOf(card)}`,
            fields: await grantFields(),
            verb: 'Grant',
            submit: (values) => post(path`/cards/${card.id}/grants`, filledIn(values)),
        },
        reload,
    );
};

/** @param {Card} card @param {() => Promise<void>} reload */
function actions(card, reload) {
    /** @param {string} label @param {Action} action @param {string} [style] */
    const offer = (label, action, style) => button(label, () => action(card, reload), { style });
    if (card.replaced_by) {
        return h(
            'div',
            'actions',
            h(
                'a',
                { class: 'button primary', href: href(['workers', card.replaced_by]) },
                'Open the new card',
            ),
            can('admin') && offer('Undo replacement', unretire),
            offer('Remove', removeCard),
        );
    }
    const lifts = [
        card.suspended && offer('Resume', card.removed ? found : atOnce('resume')),
        card.lost && offer('Card found', found),
        card.retired && offer('Accept again', found),
    ].find(Boolean);
    if (card.removed) return h('div', 'actions', lifts, offer('Forget', forget));
    return h(
        'div',
        'actions',
        card.locked_until && offer('Unlock', atOnce('unlock'), 'primary'),
        !card.suspended && offer('Suspend', suspend),
        lifts,
        card.exception && offer('End exception', endException),
        !(card.exception && card.lost) && offer('Lost or damaged card', except),
        offer('Edit', edit),
        offer('Remove', removeCard),
    );
}

/** @param {Card} card @param {() => Promise<void>} reload */
function profile(card, reload) {
    const { exception } = card;
    return h(
        'section',
        'panel profile',
        portrait(card),
        h(
            'div',
            'stack',
            h(
                'div',
                '',
                h('div', 'title', h('h1', '', nameOf(card)), standingBadge(card)),
                h('p', 'muted', card.employer),
            ),
            card.removed && notice('plain', 'This card was removed. Only what counts against it is kept.'),
            !card.valid && notice(toneOf(card), card.message),
            exception &&
                notice(
                    'warn',
                    `${exception.actor} made an exception (${exception.reason} card) until `,
                    timeText(exception.until),
                    '.',
                ),
            cardFacts(card),
            can('registrar') && actions(card, reload),
        ),
    );
}

/** @param {Card} card */
function cardFacts(card) {
    const stored = [
        card.has_key && 'privacy key',
        card.has_fingerprints && 'fingerprints',
        card.has_picture && 'picture',
        card.has_cuid && 'chip’s id',
    ];
    return facts([
        ['Card', card.id],
        ['CIN', card.cin],
        ['Badge', card.badge],
        ['Expires', card.expires ? dateText(card.expires) : 'Not known yet'],
        ['Signature', card.verified ? 'Verified' : 'Not seen yet'],
        ['On file', stored.filter(Boolean).join(', ') || 'number only'],
        ['Canceled', card.canceled_on && dateText(card.canceled_on)],
        ['Locked until', card.locked_until && timeText(card.locked_until)],
        ['FASC-N', card.fascn ? h('code', '', card.fascn) : 'Comes with the card’s first reading'],
        ['UUID', card.uuid && h('code', '', card.uuid)],
    ]);
}

/** @param {Grant} grant */
function originOf({ origin, employer }) {
    if (origin !== 'employer') return origin === 'roster' ? 'A roster' : 'An officer';
    return ['The employer, ', h('a', { href: href(['site', 'employers']) }, employer)];
}

/** @param {Card} card @param {() => Promise<void>} reload */
function withheld(card, reload) {
    const restore = (/** @type {string} */ zone) =>
        rowButton('Restore', zone, () =>
            confirmChange(
                'Restore',
                zone,
                'The employer’s grant for it holds again, and the next roster may grant it.',
                () => remove(path`/cards/${card.id}/withheld/${zone}`),
                reload,
            ),
        );
    const allowed = can('registrar') && !card.removed && !card.replaced_by;
    return panel(
        'Zones taken away',
        table(card.withheld, [
            ['Zone', (zone) => zone],
            ['Actions', (zone) => allowed && restore(zone), 'row-actions'],
        ]),
    );
}

/** @param {Card} card @param {() => Promise<void>} reload */
function grants(card, reload) {
    const withdraw = (/** @type {Grant} */ { zone }) =>
        rowButton('Withdraw', zone, () =>
            confirmChange(
                'Withdraw',
                `the grant for ${zone}`,
                `${nameOf(card)} loses this zone at once. Neither a roster nor the employer gives it back.`,
                () => remove(path`/cards/${card.id}/grants/${zone}`),
                reload,
            ),
        );
    return panel(
        'Grants',
        table(
            card.grants,
            [
                ...GRANT_COLUMNS,
                ['Granted by', originOf],
                ['Actions', (grant) => can('registrar') && withdraw(grant), 'row-actions'],
            ],
            empty('No grants', 'This worker can enter only zones that need none.'),
        ),
        can('registrar') && button('Grant a zone', () => addGrant(card, reload), { icon: 'add' }),
    );
}

/** @type {Page} */
export function workerPage(root, { parts: [id] }) {
    const reload = async () => {
        const [card, history] = await Promise.all([
            get(path`/cards/${id}`).catch((error) => {
                if (error instanceof ApiError && error.body.card) return error.body.card;
                throw error;
            }),
            get('/log', { card: id, order: 'desc', limit: HISTORY_SHOWN }).then(
                ({ events }) => eventTable(events, empty('Nothing recorded yet'), true),
                errorNotice,
            ),
        ]);
        refresh(
            root,
            h('a', { class: 'back', href: href(['workers']) }, icon('back'), 'Workers'),
            profile(card, reload),
            !card.removed && !card.replaced_by && grants(card, reload),
            card.withheld.length > 0 && withheld(card, reload),
            panel('History', history, h('a', { href: href(['log'], { card: card.id }) }, 'Whole history')),
        );
    };
    return reload();
}
