// What an officer sees and answers before a card is registered, whether it comes from a desk or a folder.

import { get, messageOf, path, post } from './api.js';
import { nameOf, portrait, standingBadge } from './cards.js';
import { h, href } from './dom.js';
import { textBase64 } from './files.js';
import { dateText, reasonText } from './format.js';
import { choices, field, filledIn, makeForm, scanField } from './forms.js';
import { badge, button, notice, panel, twoLines, warningsOf } from './widgets.js';

const CHECKS = [
    ['chuid', 'Signed identifier (CHUID)'],
    ['card_auth', 'Card certificate'],
    ['challenge', 'Answer to a challenge'],
    ['fingerprints', 'Fingerprints'],
    ['face', 'Picture'],
    ['security_object', 'Security object'],
    ['card_auth_piv', 'Second certificate (PIV)'],
    ['challenge_piv', 'Answer with the second key'],
];

/** @param {Record<string, Verdict>} checks */
export function checkList(checks) {
    return panel(
        'Checks',
        h(
            'ul',
            'rows',
            CHECKS.filter(([key]) => key in checks).map(([key, label]) => {
                const { reason, message } = checks[key];
                const failed = reason !== 'ok' && reason !== 'absent';
                return h(
                    'li',
                    '',
                    h('div', '', twoLines(label, failed && message)),
                    reason === 'ok'
                        ? badge('good', 'Passed')
                        : badge(failed ? 'bad' : 'plain', reasonText(reason)),
                );
            }),
        ),
    );
}

/** @param {Reply & {card: Card}} reply */
function registered(reply) {
    const { card } = reply;
    return h(
        'section',
        'panel profile',
        portrait(card),
        h(
            'div',
            'stack',
            h('div', 'title', h('h2', '', nameOf(card)), standingBadge(card)),
            notice('good', reply.message),
            warningsOf(reply),
            h(
                'div',
                'actions',
                h('a', { class: 'button primary', href: href(['workers', card.id]) }, 'Open and grant zones'),
            ),
        ),
    );
}

/** @param {Card[]} earlier */
function renewalFields(earlier) {
    const options = earlier.map((card) => [
        card.id,
        `Renewal of ${nameOf(card)}`,
        [card.id, card.employer, card.expires && `expires ${dateText(card.expires)}`]
            .filter(Boolean)
            .join(' · '),
    ]);
    const hint = 'For a renewal, the old card’s number. Its grants carry over.';
    options.push(['', 'Someone else']);
    const offer = choices('radio', 'Is this worker known?', 'replaces', options, []);
    offer.querySelectorAll('input').forEach((input) => (input.required = true));
    return [
        earlier.length > 0 ? offer : field('Replaces card (optional)', 'replaces', {}, hint),
        choices(
            'checkbox',
            'If the worker’s name has changed',
            'force',
            [['yes', 'Replace a card that has another name']],
            [],
        ),
    ];
}

/**
 * The card is stored by now, so a grant that fails is a warning beside it.
 * @param {Reply & {card: Card}} reply @param {string[]} zones
 */
async function grantZones(reply, zones) {
    for (const zone of zones) {
        try {
            await post(path`/cards/${reply.card.id}/grants`, { zone });
            reply.message += ` Granted ${zone}.`;
        } catch (error) {
            reply.warnings = [...(reply.warnings || []), `${zone} was not granted. ${messageOf(error)}`];
        }
    }
}

/**
 * @typedef {object} Enrollment
 * @property {Trial} trial
 * @property {boolean} known registered already
 * @property {boolean} hasKey
 * @property {Card[]} earlier the cards that it may replace
 * @property {(members: object) => Promise<Reply & {card: Card}>} register
 * @property {(outcome?: Child) => void} done with no outcome for Cancel
 */

/** @param {Enrollment} enrollment */
export async function confirmation({ trial, known, hasKey, earlier, register, done }) {
    /** @type {{zones: Zone[]}} */
    const { zones } = await get('/zones');
    const granting = zones.filter((zone) => zone.admits === 'granted').map(({ name }) => [name, name]);
    const fields = [
        warningsOf(trial),
        field('Name', 'name', { value: trial.name }),
        field('Employer', 'employer'),
        granting.length > 0 && choices('checkbox', 'Zones', 'zones', granting, []),
        scanField(hasKey ? 'Bar code (optional), for its CIN' : 'Bar code or stripe (optional)'),
        renewalFields(earlier),
        known &&
            choices(
                'checkbox',
                'This card is registered already',
                'replace',
                [['yes', 'Replace what is on file for it']],
                [],
            ),
    ];
    const buttons = [button('Cancel', () => done()), h('button', 'primary', 'Register this card')];
    const form = makeForm(fields, buttons, async ({ scan, replace, force, zones: chosen, ...rest }) => {
        const more = filledIn({ ...rest, scan: textBase64(scan || '') });
        const reply = await register({ ...more, replace: Boolean(replace), force: Boolean(force) });
        await grantZones(reply, chosen ? chosen.split(',') : []);
        done(registered(reply));
    });
    return panel(`Card ${trial.id}`, h('div', 'padded', form));
}
