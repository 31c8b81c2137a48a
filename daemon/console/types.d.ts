// Types for the JSDoc comments. docs/openapi.yaml describes the records that the daemon sends.

type Child = Node | string | number | null | undefined | false | Child[];
type Attributes = Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>;
type Tone = 'good' | 'warn' | 'bad' | 'plain';
type Role = 'guard' | 'viewer' | 'registrar' | 'admin';
type Query = Record<string, string | number | null | undefined>;
type Values = Record<string, string>;

/** Where the address bar points. The signal fires when the person leaves. */
interface Visit {
    parts: string[];
    query: URLSearchParams;
    signal: AbortSignal;
}
type Page = (root: HTMLElement, visit: Visit) => Promise<void> | void;
/** A part of the Site page. It is drawn again after each change. */
type Section = (reload: () => Promise<void>) => Promise<Child>;

interface Login {
    name: string;
    role: Role;
    csrf: string;
}
interface Advice {
    action: string;
    warning?: number;
    card?: string;
    kind?: string;
}
interface Reply {
    message: string;
    warnings?: string[];
    advice?: Advice[];
}
interface Verdict {
    reason: string;
    message: string;
}
interface Alert {
    id: number | null;
    kind: string;
    severity: string;
    advice?: Advice[];
    message: string;
    time: string | null;
    reader: string | null;
    count: number;
}
interface Change {
    time: string;
    id: string;
    name: string | null;
    badge: string | null;
    valid: boolean;
    reason: string;
}
/** What a dry run of a registration found. */
interface Trial extends Reply {
    id: string;
    name: string | null;
    checks: Record<string, Verdict>;
}
interface DeskOffer extends Trial {
    offer: string;
    reason: string;
    picture: string | null;
    has_key: boolean;
    known: boolean;
    earlier_cards: Card[];
}
interface Desk {
    name: string;
    trouble: string | null;
    card: DeskOffer | null;
}
interface Receiver {
    name: string;
    email: string | null;
    url: string;
    send: string[];
    waiting: number;
    testing: boolean;
    last_success: string | null;
    last_error: string | null;
}
/** An event at a reader, as the Gate page gets it. */
interface Answer extends LogEvent {
    event: string;
    alarm: string | null;
    has_picture: boolean;
    pending?: boolean;
}

interface CanceledList {
    kind: string;
    name: string;
    loaded: boolean;
    needed: boolean;
    entries: number;
    stale: boolean;
    age_seconds: number;
    limit_seconds: number | null;
    stale_at: string | null;
    message: string;
    imported: string | null;
    source: string | null;
}

interface Status {
    ok: boolean;
    version: string;
    node: string;
    time: string;
    time_zone: string;
    marsec: { level: number; since: string | null; actor: string | null };
    lists: CanceledList[];
    counts: Record<'cards' | 'readers' | 'zones' | 'anchors' | 'sources' | 'users' | 'receivers', number>;
    alerts: Alert[];
}

interface Reader {
    name: string;
    zone: string;
    modes: number[];
    modes_now: number[];
    verifies: string[];
    wiegand: number | null;
    parity: string;
    address: string | null;
    certificate: string | null;
    enabled: boolean;
    last_seen: string | null;
}

interface Zone {
    name: string;
    without_fingerprints: string;
    profile: string;
    admits: string;
    modes: Record<string, number[]>;
    readers: number;
}
interface SiteKey {
    name: string;
    profile: string;
    key_id: string | null;
    added: string;
    damaged: boolean;
}
interface Terms {
    from: string | null;
    until: string | null;
    schedule: string | null;
}
interface Grant extends Terms {
    zone: string;
    origin: string;
    employer?: string;
}
interface Employer {
    name: string;
    workers: number;
    grants: Grant[];
}

interface Card extends Verdict {
    id: string;
    fascn: string | null;
    badge: string | null;
    uuid: string | null;
    cin: string | null;
    name: string | null;
    employer: string | null;
    expires: string | null;
    verified: boolean;
    valid: boolean;
    has_key: boolean;
    has_fingerprints: boolean;
    has_cuid: boolean;
    has_picture: boolean;
    suspended: boolean;
    lost: boolean;
    retired: boolean;
    replaced_by: string | null;
    removed: boolean;
    withheld: string[];
    locked_until: string | null;
    canceled_on: string | null;
    grants: Grant[];
    exception: { reason: string; until: string; actor: string } | null;
}

interface Certificate {
    fingerprint: string;
    subject: string;
    issuer: string;
    role: string;
    for: string[];
    not_before: string;
    not_after: string;
}

interface Source {
    requested: boolean;
    due: boolean;
    id: number;
    kind: string;
    url: string;
    last_success: string | null;
    last_error: string | null;
    due: boolean;
    next_due: string | null;
}

interface ListUpdate {
    name: string;
    imported: string;
    entries: number;
    added: number;
    removed: number;
    source: string | null;
    actor: string | null;
}

interface Affected {
    id: string;
    name: string | null;
    employer: string | null;
    reason: string;
}
interface User {
    name: string;
    role: Role;
    enrolled: boolean;
    locked: boolean;
    last_login: string | null;
}
interface Token {
    name: string;
    role: Role;
    created: string;
}
interface Hour {
    start: string;
    granted: number;
    refused: number;
}

/** What the officer chose for a roster's columns, by their places from 1. */
type Mapping = Record<string, string>;
interface RosterColumn {
    title: string;
    holds: string | null;
    in_doubt: boolean;
    samples: string[];
}
interface RosterLayout {
    sheets?: string[];
    sheet?: string | null;
    columns?: RosterColumn[];
}
interface RosterRow extends Terms {
    line: number;
    id: string;
    name: string | null;
    employer: string | null;
    expires: string | null;
    has_key: boolean;
    badge: string | null;
    status: string | null;
    zones: string | null;
}

interface LogEvent {
    position: number;
    time: string;
    kind: string;
    reason: string;
    reader?: string;
    zone?: string;
    mode?: number;
    id?: string;
    fascn?: string;
    cin?: string;
    name?: string;
    actor?: string;
    message?: string;
}
