/* Checks a certificate that no still life beats a bound. docs/reference/certificates.md has the
 * format, and the argument that the steps are sound.
 *
 *     cc -O2 checker.c -o checker && ./checker FILE        (- is standard input)
 *
 * It prints one line, and exits with 0 if the certificate is valid, 1 if it is not, and 2 if it
 * cannot be read or passes a limit. This is C99, and shares nothing with the solver. */
#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef MEMORY_MIB
#define MEMORY_MIB 1024 /* for the file and the tables together */
#elif MEMORY_MIB > 8192
#error "with more memory, rows and nodes could outgrow their 32-bit numbers"
#endif
enum { MAX_SIDE = 10000, MAX_CELLS = 128, MAX_AMOUNT = 1000000, MAX_NUMBER = 1000000000 };
enum { MAX_BRIDGES = 4, MAX_COLUMNS = 60, MAX_ROUNDS = 1000 };
enum { MAX_NARROW = 32, MAX_STRIP = 10, MAX_ROWS = 100, MAX_PARTS = 1000 };
enum { VALID, INVALID, UNREADABLE }; /* exit codes */
enum { DEAD = 1, LIVE = 2 };         /* what a template demands of a cell, as bits */

/* No step moves more than MAX_NUMBER, and there are at most that many. So amounts stay below
 * NEVER, which stands for infinity, and a few of them add up without overflow. */
typedef long long Int;
#define NEVER ((Int)1 << 60)

static Int line_number;

static void stop(int code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("%s", code == VALID ? "valid: " : code == INVALID ? "invalid: " : "cannot check: ");
    if (line_number)
        printf("line %lld: ", line_number);
    vprintf(format, arguments);
    printf("\n");
    va_end(arguments);
    exit(code);
}

/* Like realloc, but within the limit, and a count of 0 frees. A block's size lies before it. */
static void *resize(void *block, Int count, Int size)
{
    static Int held;
    Int *start = block ? (Int *)block - 1 : NULL, bytes = count * size;
    held += bytes - (start ? *start : 0);
    if (held > (Int)MEMORY_MIB << 20)
        stop(UNREADABLE, "it needs more than the limit of %d MiB", MEMORY_MIB);
    if (!count) {
        free(start);
        return NULL;
    }
    if (!(start = realloc(start, sizeof *start + bytes)))
        stop(UNREADABLE, "there is not enough memory");
    *start = bytes;
    return start + 1;
}

static void release(void *block) { resize(block, 0, 0); }
static void *zeroed(Int count, Int size) { return memset(resize(0, count, size), 0, count * size); }

/* Makes room for one more item in an array that has `count`. */
static void *grown(void *array, Int count, Int size)
{
    return count & (count - 1) ? array : resize(array, 2 * count + !count, size);
}

static Int lesser(Int a, Int b) { return a < b ? a : b; }
static Int plus(Int a, Int b) { return a == NEVER || b == NEVER ? NEVER : a + b; }
static int ones(int bits) { return bits ? (bits & 1) + ones(bits >> 1) : 0; }

static const char HEX[] = "0123456789ABCDEF";

/* Bits are counted from the left. */
static int hex_bit(const char *digits, Int place)
{
    return (strchr(HEX, digits[place / 4]) - HEX) >> (3 - place % 4) & 1;
}

/* ---- The problem ---- */

static Int width, height, torus, connected;
static Int sign;                           /* 1, or -1 when the fewest cells are wanted */
static Int rim;                            /* of windows round the board: 1, or 0 on a torus */
static char rule[129], symmetry[4] = "C1";
static char stays[512];                    /* whether the rule leaves a window's centre as it is */
static const char *motions = "0";          /* digits: 4 transposes, then 1 and 2 flip x and y */
static char *template[MAX_SIDE], *pattern[MAX_SIDE];
static Int template_rows, pattern_rows, population = -1;
static Int bound, refuted_live, largest, scale, flow[64];

/* Cells are numbered in reading order. Those outside a box are -1. */
static Int cell_at(Int x, Int y)
{
    if (torus)
        return (y + height) % height * width + (x + width) % width;
    return x < 0 || y < 0 || x >= width || y >= height ? -1 : y * width + x;
}

/* The cells that the symmetry ties together: the first, how many, and the template's demands. */
typedef struct { Int first; int size, demand; } Orbit;

static Orbit orbit_of(Int cell)
{
    Orbit orbit = {cell, 0, 0};
    Int x = cell % width, y = cell / width, unmoved = 0;
    for (const char *motion = motions; *motion; motion++) {
        int bits = *motion - '0';
        Int u = bits & 4 ? y : x, v = bits & 4 ? x : y;
        u = bits & 1 ? width - 1 - u : u;
        v = bits & 2 ? height - 1 - v : v;
        char mark = template_rows ? template[v][u] : '?';
        orbit.first = lesser(v * width + u, orbit.first);
        orbit.demand |= mark == '.' ? DEAD : mark == 'O' ? LIVE : 0;
        unmoved += u == x && v == y;
    }
    orbit.size = (int)strlen(motions) / unmoved;
    return orbit;
}

/* As in B36/S23, or 128 hexadecimal digits with a bit for each window: its centre's next state. */
static void read_rule(const char *text)
{
    static const char counts[] = "012345678";
    const char *survivals = *text == 'B' ? text + 1 + strspn(text + 1, counts) : "";
    int listed = strlen(text) == 128 && strspn(text, HEX) == 128;
    if (!listed && (strncmp(survivals, "/S", 2) || survivals[2 + strspn(survivals + 2, counts)]
                    || strlen(text) > 21))
        stop(UNREADABLE, "a rule is written as B36/S23, or as 128 hexadecimal digits");
    for (int window = 0; window < 512; window++) {
        int centre = window >> 4 & 1;
        const char *found = strchr(centre ? survivals : text, '0' + ones(window) - centre);
        int next = listed ? hex_bit(text, window) : found && (centre || found < survivals);
        stays[window] = next == centre;
    }
    if (!stays[0])
        stop(UNREADABLE, "under this rule, empty space is not still");
    strcpy(rule, text);
}

static void read_symmetry(const char *name)
{
    static const char *const groups[][2] = {
        {"C1", "0"},   {"C2", "03"},   {"D2|", "01"},   {"D2-", "02"},   {"D2\\", "04"},
        {"D2/", "07"}, {"C4", "0356"}, {"D4+", "0123"}, {"D4X", "0347"}, {"D8", "01234567"}};
    int group = 0;
    while (strcmp(name, groups[group][0]))
        if (++group == 10)
            stop(UNREADABLE, "unknown symmetry");
    strcpy(symmetry, name);
    motions = groups[group][1];
}

static void check_rows(char **rows, Int count, const char *what)
{
    for (Int y = 0; y < count; y++)
        if (count != height || (Int)strlen(rows[y]) != width)
            stop(INVALID, "the %s is not %lldx%lld", what, width, height);
}

static inline int is_live(Int x, Int y)
{
    if (torus)
        return pattern[(y + height) % height][(x + width) % width] == 'O';
    return x >= 0 && x < width && y >= 0 && y < height && pattern[y][x] == 'O';
}

static void check_still(void)
{
    population = 0;
    for (Int y = -rim; y < height + rim; y++)
        for (Int x = -rim - 2, window = 0; x < width + rim; x++) {
            window = window << 1 & 0666; /* it moves right, and takes in a column */
            window |= is_live(x + 1, y - 1) << 6 | is_live(x + 1, y) << 3 | is_live(x + 1, y + 1);
            if (x >= -rim && !stays[window])
                stop(INVALID, "the pattern's cell at x = %lld, y = %lld changes", x, y);
            population += x >= -rim && window & 16;
        }
}

static char *mark_of(int32_t cell) { return &pattern[cell / (int)width][cell % (int)width]; }

static Int unit;     /* the smallest orbit's size, which divides every other, and each population */
static int conflict; /* whether the template wants an orbit both live and dead */

static void check_orbits(void)
{
    unit = strlen(motions);
    for (int32_t cell = 0; (template_rows || motions[1]) && cell < width * height; cell++) {
        Orbit orbit = orbit_of(cell);
        unit = lesser(orbit.size, unit);
        conflict |= orbit.demand == (DEAD | LIVE);
        if (pattern_rows && *mark_of(cell) != *mark_of(orbit.first))
            stop(INVALID, "the pattern lacks the symmetry");
        if (pattern_rows && orbit.demand & (*mark_of(cell) == 'O' ? DEAD : LIVE))
            stop(INVALID, "the pattern does not fit the template");
    }
}

/* Erases the first island, cell by cell. Nothing may be left. */
static void check_connected(void)
{
    int32_t *queue = zeroed(population, sizeof *queue), found = 1;
    while (*mark_of(queue[0]) != 'O')
        queue[0]++;
    *mark_of(queue[0]) = '.';
    for (Int next = 0; next < found; next++)
        for (Int i = 0, x = queue[next] % width, y = queue[next] / width; i < 9; i++)
            if (is_live(x + i % 3 - 1, y + i / 3 - 1)) {
                queue[found] = cell_at(x + i % 3 - 1, y + i / 3 - 1);
                *mark_of(queue[found++]) = '.';
            }
    if (found < population)
        stop(INVALID, "the pattern is not connected");
    release(queue);
}

/* ---- Families ---- */

static int family; /* whether the box stretches */
static Int tile;   /* the live cells where a slab of rows crosses one of columns */

/* How the width and the height stretch. `gain` is what a stretch adds to the cost of bridges. */
static struct { Int stretch, growth, cut, slab, gain; } axis[2];

/* Stops unless the lines from `first` to `last` of an axis are on one side of its cut. */
static void check_uncut(int k, Int first, Int last, const char *what)
{
    if (axis[k].stretch && first < axis[k].cut && axis[k].cut <= last)
        stop(INVALID, "%s straddles a cut", what);
}

static Int live_in(Int left, Int columns, Int top, Int rows)
{
    Int count = 0;
    for (Int y = top; y < top + rows; y++)
        for (Int x = left; x < left + columns; x++)
            count += is_live(x, y);
    return count;
}

/* The pattern must have a slab for each axis, and grow by them just as the bound does. */
static void check_slabs(void)
{
    Int x = axis[0].slab, y = axis[1].slab, columns = axis[0].stretch, rows = axis[1].stretch;
    if (torus || sign < 0 || connected || motions[1] || template_rows)
        stop(INVALID, "a family must be for the most cells in a plain box");
    if (!pattern_rows || population != bound)
        stop(INVALID, "a family needs a pattern that meets its bound");
    if (!(columns + rows) || x + columns > width || y + rows > height || axis[0].cut > width
        || axis[1].cut > height)
        stop(INVALID, "a family needs a stretch, and cuts and slabs that lie in the box");
    for (Int i = 0; i < width + height; i++)
        for (Int back = 0; back < 2; back++)
            if (is_live(x - back, i) != is_live(x + columns - back, i)
                || is_live(i, y - back) != is_live(i, y + rows - back))
                stop(INVALID, "a slab does not end as it begins");
    if (live_in(x, columns, 0, height) != axis[0].growth
        || live_in(0, width, y, rows) != axis[1].growth || live_in(x, columns, y, rows) != tile)
        stop(INVALID, "the slabs and their tile do not hold the cells that the bound grows by");
}

/* No stretch may leave more slack than the first box has. */
static void check_growth(Int lift)
{
    if (lift * axis[0].stretch * (height + 2) - axis[0].gain > scale * axis[0].growth
        || lift * axis[1].stretch * (width + 2) - axis[1].gain > scale * axis[1].growth
        || lift * axis[0].stretch * axis[1].stretch > scale * tile)
        stop(INVALID, "the bound grows too slowly for these steps");
}

/* ---- The windows' costs ---- */

static Int window_cost[512]; /* NEVER for a window that is in no still life */
static int banning;          /* blocks, and ships in corners: they are islands of at most 6 cells */

static int is_ship_in_corner(Int window, Int x, Int y)
{
    int left = x == 1, right = x == width - 2, top = y == 1, bottom = y == height - 2;
    return !torus && ((window == 0356 && ((left && top) || (right && bottom)))
                      || (window == 0653 && ((right && top) || (left && bottom))));
}

/* Some of a window's cells as a binary number. Their places count from 0, in reading order. */
static int picked(int window, const char *places)
{
    int number = 0;
    for (; *places; places++)
        number = 2 * number + (window >> ('8' - *places) & 1);
    return number;
}

/* A window's block of 3 by 2 cells on its left or right, or, transposed, on its top or bottom. */
static int block(int window, int side)
{
    static const char *const places[] = {"013467", "124578", "031425", "364758"};
    return picked(window, places[side]);
}

/* Returns the total cost of the empty pattern. A live cell takes sign * scale from that, since
 * each block's flow is paid by the window on one side of it and refunded to that on the other. */
static Int derive_costs(void)
{
    char possible[512];
    memcpy(possible, stays, sizeof possible);
    for (int changed = 1; changed--;) { /* a window needs a possible neighbour on every side */
        char occurs[4][64] = {{0}};
        for (int i = 0; i < 4 * 512; i++)
            occurs[i % 4][block(i / 4, i % 4)] |= possible[i / 4];
        for (int i = 0; i < 4 * 512; i++)
            if (possible[i / 4] && !occurs[i % 4 ^ 1][block(i / 4, i % 4)])
                possible[i / 4] = 0, changed = 1;
    }
    Int least = 0;
    banning = connected && sign > 0 && refuted_live > 6;
    for (int window = 0; window < 512; window++) {
        window_cost[window] = -sign * scale * (window >> 4 & 1);
        for (int side = 0; side < 4; side++)
            window_cost[window] += (side & 1 ? 1 : -1) * flow[block(window, side)];
        least = possible[window] ? lesser(window_cost[window], least) : least;
        banning &= !(window & 16 && ones(window) > 4 && stays[window]);
    }
    for (int window = 0; window < 512; window++) {
        int square = window & window >> 1 & window >> 3 & window >> 4 & 033; /* 2x2, all live */
        int allowed = possible[window] && !(banning && square);
        window_cost[window] = allowed ? window_cost[window] - least : NEVER;
    }
    return -least * (width + 2 * rim) * (height + 2 * rim);
}

/* ---- Tables ---- */

typedef struct { uint64_t word[2]; } Key; /* bit i is the value of a scope's cell i */
typedef struct { Key key; Int cost; } Row;

typedef struct {
    int size;
    int32_t cell[MAX_CELLS]; /* the first of its orbit */
    char held[MAX_CELLS];    /* how often the table's windows hold that orbit: at most 9 * 8 */
} Scope;

typedef struct {
    Scope scope;
    Row *row;
    Int rows, room;
    uint32_t *index; /* while it is filled: a hash table of row numbers from 1, of size 2 * room */
} Table;

static int bit_of(Key key, int place) { return key.word[place / 64] >> place % 64 & 1; }
static Key either(Key a, Key b) { return (Key){{a.word[0] | b.word[0], a.word[1] | b.word[1]}}; }
static Key both(Key a, Key b) { return (Key){{a.word[0] & b.word[0], a.word[1] & b.word[1]}}; }

static int place_in(const Scope *scope, Int cell)
{
    for (int place = 0; place < scope->size; place++)
        if (scope->cell[place] == cell)
            return place;
    return -1;
}

/* Leaves out an orbit that no other window holds. Each cell is in nine. */
static void add_if_open(Scope *scope, int32_t cell, int held)
{
    if (held == 9 * orbit_of(cell).size)
        return;
    if (scope->size == MAX_CELLS)
        stop(UNREADABLE, "a table has more than the limit of %d cells", MAX_CELLS);
    scope->cell[scope->size] = cell;
    scope->held[scope->size++] = held;
}

/* Takes keys from one scope to another, a byte at a time, less the cells that the other lacks. */
typedef struct { int bytes; Key part[MAX_CELLS / 8][256]; } Map;

/* Returns the bits of the other scope that the two share. */
static Key make_map(Map *map, const Scope *from, const Scope *to)
{
    Key shared = {{0, 0}};
    map->bytes = (from->size + 7) / 8;
    for (int i = 0; i < from->size; i++) {
        Key *part = map->part[i / 8], bit = {{0, 0}};
        int place = place_in(to, from->cell[i]), half = 1 << i % 8;
        if (place >= 0)
            bit.word[place / 64] = (uint64_t)1 << place % 64;
        for (int byte = 0; byte < half; byte++) /* part[0] is always 0 */
            part[half + byte] = either(part[byte], bit);
        shared = either(shared, bit);
    }
    return shared;
}

static Key mapped(const Map *map, Key key)
{
    Key result = {{0, 0}};
    for (int i = 0; i < map->bytes; i++)
        result = either(result, map->part[i][key.word[i / 8] >> i % 8 * 8 & 255]);
    return result;
}

/* The key's entry in the index, or the empty one where it belongs. */
static uint32_t *entry(const Table *table, Key key)
{
    uint64_t hash = (key.word[0] ^ key.word[0] >> 31) + key.word[1] * 0xD6E8FEB86659FD93u;
    for (Int place = (hash * 0x9E3779B97F4A7C15u >> 32) * table->room >> 31;; place++) {
        uint32_t *found = &table->index[place & (2 * table->room - 1)];
        if (!*found || !memcmp(&table->row[*found - 1].key, &key, sizeof key))
            return found;
    }
}

/* Makes room for at least this many rows, and an index of them. */
static void make_room(Table *table, Int rows)
{
    for (table->room = 16; table->room < rows;)
        table->room *= 2;
    release(table->index);
    table->row = resize(table->row, table->room, sizeof(Row));
    table->index = zeroed(2 * table->room, sizeof *table->index);
    for (Int i = 0; i < table->rows; i++)
        *entry(table, table->row[i].key) = i + 1;
}

/* Adds a row, or lowers the cost of the one with that key. */
static Row *put(Table *table, Key key, Int cost)
{
    if (table->rows == table->room)
        make_room(table, table->rows + 1);
    uint32_t *found = entry(table, key);
    if (!*found) {
        table->row[table->rows] = (Row){key, cost};
        *found = ++table->rows;
    }
    Row *row = &table->row[*found - 1];
    row->cost = lesser(cost, row->cost);
    return row;
}

/* Gives up the index, and all but this many rows. */
static void trim(Table *table, Int rows)
{
    table->index = resize(table->index, 0, 0);
    table->row = resize(table->row, rows, sizeof(Row));
    table->rows = rows;
}

/* Each window that has been named has a row here, whose "cost" is the number of its table. */
static Table named;
enum { USED_UP = -1 }; /* in place of a number, once a join or a bridge has taken the window */

static Int note(Int name, Int number) { return put(&named, (Key){{name, 0}}, number)->cost; }

/* ---- Bridges ---- */

typedef struct { int32_t node[2]; Int cost; } Link;

/* Its rows and columns are the board's, or the other way round if it is transposed. */
typedef struct {
    Int transposed, near, far, start, plain, periods, period, gain, rows, across;
    const char *splits;
    int column[MAX_COLUMNS]; /* in the order that they are revealed */
    Int bits_read, links, nodes;
    Link *link;
    int32_t *child; /* a node's first of four, which come after it, or 0 */
    Int *owed[2];   /* what has been moved into each node, at each end */
} Bridge;

static Bridge bridges[MAX_BRIDGES];
static int bridge_count;

/* A leaf gets its four children when the first is asked for. */
static int32_t child_of(Bridge *b, int32_t node, int pair)
{
    if (!b->child[node])
        b->child[node] = b->nodes;
    while (b->nodes < b->child[node] + 4) {
        b->child = grown(b->child, b->nodes, sizeof *b->child);
        b->child[b->nodes++] = 0;
    }
    return b->child[node] + pair;
}

/* Of the window on three columns of a link, or 0 if one of them is not revealed. */
static Int cost_on(const signed char *three, Int transposed)
{
    int window = 0;
    if (three[0] < 0 || three[1] < 0 || three[2] < 0)
        return 0;
    for (int i = 0; i < 9; i++) {
        int column = transposed ? i / 3 : i % 3, row = transposed ? i % 3 : i / 3;
        window = 2 * window + (three[column] >> (2 - row) & 1);
    }
    return window_cost[window];
}

static void add_link(Bridge *b, Link link)
{
    b->link = grown(b->link, b->links, sizeof link);
    b->link[b->links++] = link;
}

/* Adds a link, or those that it splits into. `cells[x]` has column x's three, or is negative. */
static void grow(Bridge *b, signed char *cells, int level, Link link)
{
    int whole = level == b->near + b->far;
    if (!whole && !b->splits[b->bits_read / 4])
        stop(INVALID, "a bridge's splits end too soon");
    if (whole || !hex_bit(b->splits, b->bits_read++)) {
        add_link(b, link);
        return;
    }
    int x = b->column[level];
    for (cells[x] = 0; cells[x] < 8; cells[x]++) {
        Link next = link;
        for (int left = x - 2; left <= x; left++)
            next.cost = plus(next.cost, cost_on(cells + left, b->transposed));
        if (next.cost == NEVER)
            continue;
        next.node[0] = child_of(b, link.node[0], cells[x] >> 1);
        next.node[1] = child_of(b, link.node[1], cells[x] & 3);
        grow(b, cells, level + 1, next);
    }
    cells[x] = -1;
}

static void build(Bridge *b)
{
    signed char cells[MAX_SIDE + 4] = {0};
    b->across = b->transposed ? height : width;
    if (torus || motions[1] || template_rows || b->near + b->far > lesser(b->across, MAX_COLUMNS)
        || b->start + b->rows > (b->transposed ? width : height))
        stop(INVALID, "a bridge must lie in a box that has no template and no symmetry");
    for (int level = 0, near = 0, far = 0; level < b->near + b->far; level++)
        b->column[level] = near < b->near && (near <= far || far == b->far) ? near++
                                                                          : (int)b->across - ++far;
    for (Int x = -1, gap = b->across - b->near - b->far; x <= b->across; x++) {
        int owned = !gap || x + 1 < b->near || x - 1 >= b->near + gap; /* no column in the gap */
        for (Int y = b->start; owned && y < b->start + b->rows; y++) {
            Int name = ((b->transposed ? x : y) + 1) * (width + 2) + (b->transposed ? y : x) + 1;
            if (note(name, 0) == USED_UP)
                stop(INVALID, "two bridges share a window");
            note(name, USED_UP);
        }
    }
    memset(cells + 2, -1, b->across); /* two dead columns lie on each side */
    b->child = zeroed(b->nodes = 1, sizeof *b->child);
    grow(b, cells + 2, 0, (Link){{0, 0}, 0});
    for (int end = 0; end < 2; end++)
        b->owed[end] = zeroed(b->nodes, sizeof(Int));
}

/* A value for each node: a copy of these, or else NEVER. */
static Int *new_values(const Bridge *b, const Int *original)
{
    Int *values = resize(NULL, b->nodes, sizeof(Int));
    for (Int i = 0; i < b->nodes; i++)
        values[i] = original ? original[i] : NEVER;
    return values;
}

/* If `down`, each leaf takes the least value at or above it. Others take their children's least. */
static void spread(const Bridge *b, Int *value, int down)
{
    for (Int i = 0; i < b->nodes && down; i++)
        for (int32_t k = b->child[i]; k && k < b->child[i] + 4; k++)
            value[k] = lesser(value[k], value[i]);
    for (Int i = b->nodes; i--;)
        if (b->child[i]) {
            const Int *four = value + b->child[i];
            value[i] = lesser(lesser(four[0], four[1]), lesser(four[2], four[3]));
        }
}

/* New values, for some rows on from an end. */
static Int *advanced(const Bridge *b, const Int *values, int end, Int rows)
{
    Int *old = new_values(b, values);
    while (rows--) {
        Int *next = new_values(b, NULL);
        for (const Link *link = b->link; link < b->link + b->links; link++) {
            Int *target = &next[link->node[!end]];
            *target = lesser(*target, plus(old[link->node[end]], link->cost));
        }
        spread(b, next, 1);
        release(old), old = next;
    }
    return old;
}

/* New values, for the whole way from an end, less the gain of its periods. In a family they must
 * hold for any number of periods, so they are lowered until nothing changes. */
static Int *crossed(const Bridge *b, const Int *values, int end)
{
    Int *least = advanced(b, values, end, b->plain);
    for (Int turn = 0, lowered = 1; (family || turn < b->periods) && lowered--; turn++) {
        if (family && turn == MAX_ROUNDS)
            stop(INVALID, "a crossing has not settled after %d rounds", MAX_ROUNDS);
        Int *later = advanced(b, least, end, b->period);
        for (Int i = 0; i < b->nodes; i++)
            if (plus(later[i], -b->gain) < least[i])
                least[i] = later[i] - b->gain, lowered = 1;
        release(later);
    }
    return least;
}

/* In a family, a bridge keeps to its edges, and takes in the new rows of its own axis. */
static void stretch_bridge(const Bridge *b)
{
    int along = !b->transposed, aside = !along;
    Int cut = axis[along].cut, stretch = axis[along].stretch;
    if (axis[aside].stretch && (b->near > axis[aside].cut || b->across - b->far < axis[aside].cut
                                || b->near + b->far == b->across))
        stop(INVALID, "a bridge's columns straddle a cut");
    if (!stretch)
        return;
    if (cut <= b->start || cut >= b->start + b->rows || stretch % b->period)
        stop(INVALID, "a bridge must span its axis's cut, and its period divide the stretch");
    Int *least = crossed(b, b->owed[0], 0); /* nothing is owed yet, and node 0 is the root */
    if (plus(least[0], b->periods * b->gain) < 0)
        stop(INVALID, "a longer bridge can cost less than its gains");
    release(least);
    axis[along].gain += stretch / b->period * b->gain;
}

/* ---- The steps ---- */

static Int slack, limit, steps;
static Map a_to_b, a_to_sum, b_to_sum;

/* The table of the window that is centred on (x, y). */
static Table *new_table(Int x, Int y)
{
    Table *table = zeroed(1, sizeof(Table));
    int fixed_live = 0, place[9];
    check_uncut(0, x - 1, x + 1, "a window"), check_uncut(1, y - 1, y + 1, "a window");
    for (int i = 0; i < 9; i++) {
        Int cell = cell_at(x + i % 3 - 1, y + i / 3 - 1);
        Orbit orbit = cell < 0 ? (Orbit){-1, 0, DEAD} : orbit_of(cell);
        fixed_live |= (orbit.demand == LIVE) << (8 - i);
        if (!orbit.demand && place_in(&table->scope, orbit.first) < 0)
            table->scope.cell[table->scope.size++] = orbit.first;
        if ((place[i] = place_in(&table->scope, orbit.first)) >= 0)
            table->scope.held[place[i]]++;
    }
    table->row = resize(NULL, 1 << table->scope.size, sizeof(Row));
    for (int values = 0; values < 1 << table->scope.size; values++) {
        int window = fixed_live;
        for (int i = 0; i < 9; i++)
            window |= (place[i] >= 0 && values >> place[i] & 1) << (8 - i);
        if (window_cost[window] != NEVER && !(banning && is_ship_in_corner(window, x, y)))
            table->row[table->rows++] = (Row){{{values, 0}}, window_cost[window]};
    }
    trim(table, table->rows);
    return table;
}

static Table *table_of(Int name)
{
    static Table **tables;
    static Int count;
    Int across = width + 2 * rim, number = note(name, count);
    if (name < 0 || name >= across * (height + 2 * rim))
        stop(INVALID, "there is no window %lld", name);
    if (number == USED_UP)
        stop(INVALID, "window %lld is used twice", name);
    if (number == count) {
        tables = grown(tables, count, sizeof *tables);
        tables[count++] = new_table(name % across - rim, name / across - rim);
    }
    return tables[number];
}

/* An empty table makes the slack negative too. */
static void take_out_least(Table *table)
{
    Int least = slack + 1;
    for (Int i = 0; i < table->rows; i++)
        least = lesser(table->row[i].cost, least);
    for (Int i = 0; i < table->rows; i++)
        table->row[i].cost -= least;
    slack -= least;
}

/* `a` becomes the sum, and `b` is freed. */
static void join(Table *a, Table *b)
{
    Table sum = {0}, groups = {0};
    for (int i = 0; i < a->scope.size; i++) {
        int j = place_in(&b->scope, a->scope.cell[i]), by_b = j < 0 ? 0 : b->scope.held[j];
        add_if_open(&sum.scope, a->scope.cell[i], a->scope.held[i] + by_b);
    }
    for (int j = 0; j < b->scope.size; j++)
        if (place_in(&a->scope, b->scope.cell[j]) < 0)
            add_if_open(&sum.scope, b->scope.cell[j], b->scope.held[j]);
    Key shared = make_map(&a_to_b, &a->scope, &b->scope);
    make_map(&a_to_sum, &a->scope, &sum.scope);
    make_map(&b_to_sum, &b->scope, &sum.scope);

    /* Rows of `b` that agree on the shared cells form a list. A group's "cost" is its head. */
    Int *next = resize(NULL, b->rows, sizeof(Int)), end = b->rows;
    make_room(&groups, b->rows);
    for (Int j = 0; j < end; j++) {
        Row *group = put(&groups, both(b->row[j].key, shared), end);
        next[j] = group->cost, group->cost = j;
        b->row[j].key = mapped(&b_to_sum, b->row[j].key);
    }
    make_room(&sum, a->rows);
    for (Int i = 0; i < a->rows; i++) {
        uint32_t group = *entry(&groups, mapped(&a_to_b, a->row[i].key));
        Key key = mapped(&a_to_sum, a->row[i].key);
        for (Int j = group ? groups.row[group - 1].cost : end; j < end; j = next[j])
            if (a->row[i].cost + b->row[j].cost <= limit)
                put(&sum, either(key, b->row[j].key), a->row[i].cost + b->row[j].cost);
        if (sum.rows > largest)
            stop(INVALID, "a join makes more than the %lld rows announced", largest);
    }
    trim(&groups, 0), trim(a, 0), trim(b, 0), trim(&sum, sum.rows);
    release(next), release(b);
    *a = sum;
    take_out_least(a);
}

static void pass(Table *a, Table *b, int half)
{
    Table least = {0};
    Row **group = resize(NULL, a->rows, sizeof(Row *));
    Int kept = 0;
    Key shared = make_map(&a_to_b, &a->scope, &b->scope);
    make_room(&least, a->rows); /* so its rows do not move */
    for (Int i = 0; i < a->rows; i++)
        group[i] = put(&least, mapped(&a_to_b, a->row[i].key), a->row[i].cost);
    for (Int i = 0; i < a->rows; i++)
        a->row[i].cost -= group[i]->cost >> half;
    for (Int j = 0; j < b->rows; j++) {
        Row row = b->row[j];
        uint32_t found = *entry(&least, both(row.key, shared));
        if (found && row.cost + least.row[found - 1].cost <= limit)
            b->row[kept++] = (Row){row.key, row.cost + (least.row[found - 1].cost >> half)};
    }
    release(group);
    trim(&least, 0), trim(b, kept);
    take_out_least(b);
}

/* Moves the least cost at each node from the table to the bridge, or what is `offered` back. */
static void exchange(Bridge *b, int end, Table *table, const Int *offered)
{
    Int *amount = new_values(b, NULL), kept = 0;
    int32_t *node = resize(NULL, table->rows, sizeof *node);
    int place[2 * MAX_COLUMNS], known = 0; /* the end's cells in the table, until one is missing */
    for (; known < 2 * (b->near + b->far); known++) {
        Int u = b->column[known / 2], v = b->start - 1 + end * b->rows + known % 2;
        place[known] = place_in(&table->scope, b->transposed ? cell_at(v, u) : cell_at(u, v));
        if (place[known] < 0)
            break;
    }
    for (Int i = 0; i < table->rows; i++) {
        Row row = table->row[i];
        int32_t at = 0;
        for (int k = 0; k + 1 < known && b->child[at]; k += 2)
            at = b->child[at] + 2 * bit_of(row.key, place[k]) + bit_of(row.key, place[k + 1]);
        if (offered && row.cost + offered[at] > limit)
            continue;
        amount[at] = offered ? lesser(-offered[at], 0) : lesser(row.cost, amount[at]);
        node[kept] = at, table->row[kept++] = row;
    }
    trim(table, kept);
    for (Int i = 0; i < kept; i++)
        table->row[i].cost -= amount[node[i]];
    spread(b, amount, 1);
    for (Int i = 0; i < b->nodes; i++)
        b->owed[end][i] = plus(b->owed[end][i], amount[i]);
    spread(b, b->owed[end], 0);
    release(amount), release(node);
}

static void cross(Table *from, Bridge *b, int end, Table *to)
{
    exchange(b, end, from, NULL);
    Int *least = crossed(b, b->owed[end], end);
    for (Int i = 0; i < b->nodes; i++)
        least[i] = plus(plus(least[i], b->periods * b->gain), b->owed[!end][i]);
    spread(b, least, 0);
    exchange(b, !end, to, least);
    release(least);
    take_out_least(to);
}

/* ---- Narrow boxes ---- */

static struct { Int edge, inner, top, ahead, parts, dip, least, plain, period, gain; } narrow;
static Int *potential, amounts; /* as the file lists it */
static Int breadth, budget;     /* the box's shorter side, and the most that a path may cost */

/* Two rows. Bit x is column x of the upper one, and bit 32 + x of the lower. */
typedef uint64_t State;

static State upside_down(State state) { return state << 32 | state >> 32; }

static State mirrored(State state)
{
    state = (state & 0x0000FFFF0000FFFFu) << 16 | (state >> 16 & 0x0000FFFF0000FFFFu);
    state = (state & 0x00FF00FF00FF00FFu) << 8 | (state >> 8 & 0x00FF00FF00FF00FFu);
    state = (state & 0x0F0F0F0F0F0F0F0Fu) << 4 | (state >> 4 & 0x0F0F0F0F0F0F0F0Fu);
    state = (state & 0x3333333333333333u) << 2 | (state >> 2 & 0x3333333333333333u);
    state = (state & 0x5555555555555555u) << 1 | (state >> 1 & 0x5555555555555555u);
    return state >> (32 - breadth);
}

/* A state and its mirror image have one key. */
static Key key_of(State state)
{
    State image = mirrored(state);
    return (Key){{image < state ? image : state, 0}};
}

static Int label_of(const Table *table, State state)
{
    uint32_t found = table->rows ? *entry(table, key_of(state)) : 0;
    return found ? table->row[found - 1].cost : NEVER;
}

/* The mirror image of the window on the first three columns of a link. It costs the same. */
static int window_on(State upper, State middle, State lower)
{
    return (int)((upper & 7) << 6 | (middle & 7) << 3 | (lower & 7));
}

/* Some columns on their own. A node is `upper row | lower row << columns`. */
typedef struct {
    int start, columns, from_right;
    Bridge graph;                    /* in which no node has children */
    int32_t *first;                  /* of each node's links, which follow from the cheapest up */
    Int *later, *cheapest, *through; /* least costs from each node: of AHEAD, 1, AHEAD + 1 rows */
    Int least;                       /* of any link */
    State shared;                    /* the cells that it has in common with earlier strips */
} Strip;

static Strip strips[MAX_NARROW];
static int strip_count;

static int32_t node_of(const Strip *s, State state)
{
    State own = (s->from_right ? mirrored(state) : state) >> s->start, mask = (1 << s->columns) - 1;
    return (int32_t)((own & mask) | (own >> 32 & mask) << s->columns);
}

static State cells_of(const Strip *s, int32_t node)
{
    State own = ((node & ((1 << s->columns) - 1)) | (State)(node >> s->columns) << 32) << s->start;
    return s->from_right ? mirrored(own) : own;
}

static int32_t turned(const Strip *s, int32_t node)
{
    return node_of(s, upside_down(cells_of(s, node)));
}

/* Adds a node's links that go on from the first x cells of a new row. The strip at the edge has
 * two dead columns before its own, and so has a window more for each of its first two. */
static void add_links(Strip *s, int32_t node, int at_edge, int x, int32_t row, Int cost)
{
    State upper = node & ((1 << s->columns) - 1), middle = node >> s->columns;
    if (x >= (at_edge ? 1 : 3)) /* the window on the last three of those columns */
        cost = plus(cost, window_cost[window_on(upper << 3 >> x, middle << 3 >> x, row << 3 >> x)]);
    if (cost != NEVER && x == s->columns)
        add_link(&s->graph, (Link){{node, (int32_t)middle | row << s->columns}, cost});
    for (int bit = 0; cost != NEVER && x < s->columns && bit < 2; bit++)
        add_links(s, node, at_edge, x + 1, row | bit << x, cost);
}

static int by_cost(const void *a, const void *b)
{
    Int difference = ((const Link *)a)->cost - ((const Link *)b)->cost;
    return (difference > 0) - (difference < 0);
}

static Strip new_strip(int start, int columns, int at_edge)
{
    Strip s = {start, columns, .graph.nodes = 1 << 2 * columns, .least = NEVER};
    Bridge *graph = &s.graph;
    Int *zeros = zeroed(graph->nodes, sizeof(Int)), *amount = new_values(graph, zeros), listed = 0;
    graph->child = zeroed(graph->nodes, sizeof *graph->child);
    for (int32_t node = 0; node < graph->nodes; node++) {
        add_links(&s, node, at_edge, 0, 0, 0);
        if (at_edge && node < turned(&s, node) && listed++ < amounts)
            amount[node] = potential[listed - 1], amount[turned(&s, node)] = -amount[node];
    }
    if (at_edge && listed != amounts)
        stop(INVALID, "the potential must have %lld amounts", listed);
    for (Int before = 0; before != graph->links;) { /* links must go on for ever, both ways */
        Int *onward = advanced(graph, zeros, 1, 1);
        before = graph->links, graph->links = 0;
        for (Link *link = graph->link; link < graph->link + before; link++)
            if (onward[link->node[1]] != NEVER && onward[turned(&s, link->node[0])] != NEVER)
                graph->link[graph->links++] = *link;
        release(onward);
    }
    s.first = zeroed(graph->nodes + 1, sizeof *s.first);
    for (Link *link = graph->link; link < graph->link + graph->links; link++) {
        link->cost = link->cost * narrow.parts + amount[link->node[0]] - amount[link->node[1]];
        s.least = lesser(link->cost *= narrow.period, s.least);
        s.first[link->node[0] + 1]++;
    }
    for (Int node = 0; node < graph->nodes; node++) {
        qsort(graph->link + s.first[node], s.first[node + 1], sizeof(Link), by_cost);
        s.first[node + 1] += s.first[node];
    }
    s.cheapest = advanced(graph, zeros, 1, 1), s.later = advanced(graph, zeros, 1, narrow.ahead);
    s.through = advanced(graph, s.later, 1, 1);
    release(zeros), release(amount);
    return s;
}

/* Each strip has two columns in common with the next, so each window lies in just one. */
static void make_strips(void)
{
    strips[0] = strips[1] = new_strip(0, narrow.edge, 1);
    strips[1].from_right = 1, strip_count = 2;
    for (Int x = narrow.edge - 2, last = breadth - narrow.edge; x < last; x += narrow.inner)
        strips[strip_count++] = new_strip(x, 2 + lesser(narrow.inner, last - x), 0);
    State covered = 0;
    for (Strip *s = strips; s < strips + strip_count; s++) {
        s->shared = covered & cells_of(s, s->graph.nodes - 1);
        covered |= cells_of(s, s->graph.nodes - 1);
    }
}

/* What `follow` found: the states that links lead to, and the labels that they offer. */
typedef struct { State state; Int label; } Offer;
static Offer *offers;
static Int offer_count, offer_room;

/* For each strip: its node, and the most that the cost, and that with look-ahead, may be so far. */
static struct { int32_t node; Int cost, through; } room[MAX_NARROW];

/* Tries each link of one strip that agrees with the new row so far. */
static void choose(int level, State state, Int cost, Int through)
{
    if (level == strip_count) {
        if (offer_count == offer_room)
            offers = resize(offers, offer_room = 2 * offer_room + 1, sizeof *offers);
        offers[offer_count++] = (Offer){state, cost};
        return;
    }
    const Strip *s = &strips[level];
    const Link *link = s->graph.link + s->first[room[level].node];
    const Link *end = s->graph.link + s->first[room[level].node + 1];
    for (; link < end && cost + link->cost <= room[level].cost; link++) {
        State cells = cells_of(s, link->node[1]);
        if ((cells ^ state) & s->shared)
            continue;
        Int further = through + link->cost + s->later[link->node[1]];
        if (further <= room[level].through)
            choose(level + 1, state | cells, cost + link->cost, further);
    }
}

/* Finds the links from a row's state whose offers, and offers with look-ahead, are in limits. */
static void follow(Row from, Int most, Int most_through)
{
    offer_count = 0;
    for (int level = strip_count; level--;) {
        int32_t node = room[level].node = node_of(&strips[level], from.key.word[0]);
        if (strips[level].cheapest[node] == NEVER)
            return;
        room[level].cost = most, most -= strips[level].cheapest[node];
        room[level].through = most_through, most_through -= strips[level].through[node];
    }
    choose(0, 0, from.cost - narrow.gain, from.cost - (narrow.ahead + 1) * narrow.gain);
}

static Table half; /* the states after the top rows, as far as the radius */

/* Each of the half's states sets a bit here. Most others find theirs clear, which is quick. */
static unsigned char *sieve;
static Int sieve_bit(State state)
{
    return (key_of(state).word[0] * 0x9E3779B97F4A7C15u >> 32) * half.room >> 29;
}

/* Whether a path from the top, and one from the bottom, are within the budget together. */
static int meets(Offer offer)
{
    State image = upside_down(offer.state);
    if (!sieve || !(sieve[sieve_bit(image) / 8] >> sieve_bit(image) % 8 & 1))
        return 0;
    return plus(offer.label, label_of(&half, image)) <= budget;
}

static Table numbers; /* of the nodes of `middle`, as they come */
static Bridge middle; /* the links that meet, and the same upside down */

static int32_t number_of(State state)
{
    return (int32_t)put(&numbers, key_of(state), numbers.rows)->cost;
}

static void add_to_middle(Row from, Offer offer)
{
    State source = from.key.word[0], target = offer.state;
    Int cost = offer.label - from.cost;
    add_link(&middle, (Link){{number_of(source), number_of(target)}, cost});
    source = upside_down(source), target = upside_down(target);
    add_link(&middle, (Link){{number_of(target), number_of(source)}, cost});
}

/* Follows links until no label falls, and returns whether none was below `least`. It accepts
 * offers up to `most`. If `meeting`, they must meet too, and their links go into the middle. */
static int close_table(Table *table, Int least, Int most, int meeting)
{
    Int *followed = NULL, known = 0; /* the label that each row had when it was last followed */
    for (int changed = 1; changed--;)
        for (Int i = 0; i < table->rows; i++) {
            if (i == known)
                followed = grown(followed, known, sizeof(Int)), followed[known++] = NEVER;
            if (table->row[i].cost == followed[i])
                continue;
            if ((followed[i] = table->row[i].cost) < least)
                return 0;
            Row from = table->row[i];
            follow(from, most, NEVER), changed = 1;
            for (Int k = 0; k < offer_count; k++) {
                Offer offer = offers[k];
                if (meeting && !meets(offer))
                    continue;
                if (meeting)
                    add_to_middle(from, offer);
                put(table, key_of(offer.state), offer.label);
            }
        }
    release(followed);
    return 1;
}

/* Puts in the table every link that costs less than nothing. It chooses a node for each strip from
 * this one on, while their cheapest links together are under `spare` above their strips' least. */
static void find_dips(Table *table, int level, State state, Int spare)
{
    if (level == strip_count) {
        if (key_of(state).word[0] != state)
            return;
        follow((Row){key_of(state), 0}, -1, NEVER);
        for (Int k = 0; k < offer_count; k++)
            put(table, key_of(offers[k].state), offers[k].label);
        return;
    }
    const Strip *s = &strips[level];
    int32_t fixed = node_of(s, state), open = s->graph.nodes - 1 - node_of(s, s->shared), bits = 0;
    do {
        Int excess = s->cheapest[fixed | bits] - s->least;
        if (excess < spare)
            find_dips(table, level + 1, state | cells_of(s, fixed | bits), spare - excess);
    } while ((bits = (bits - open) & open)); /* the next subset of the open cells */
}

/* The states after the top rows. It keeps offers that are within the radius, or that meet. */
static Table top_rows(Int radius, Int most, Int most_through)
{
    Table layer = {0};
    put(&layer, key_of(0), 0);
    for (int row = 1; row <= narrow.top; row++) {
        Table next = {0};
        for (Int i = 0; i < layer.rows; i++) {
            follow(layer.row[i], most, most_through);
            for (Int k = 0; k < offer_count; k++) {
                State a = layer.row[i].key.word[0], b = offers[k].state;
                int ship = banning && row == 3
                           && (window_on(a, b, b >> 32) == 0653
                               || window_on(mirrored(a), mirrored(b), mirrored(b) >> 32) == 0653);
                if (!ship && (offers[k].label <= radius || meets(offers[k])))
                    put(&next, key_of(b), offers[k].label);
            }
        }
        trim(&layer, 0), layer = next;
    }
    return layer;
}

/* Stops unless every pattern costs more than the slack. The numbers of the stages are those in
 * docs/reference/certificates.md. */
static void sweep_narrow(void)
{
    Int links = width + height - (breadth = lesser(width, height)) + 2;
    Int repeated = links - 2 * narrow.top - narrow.plain;
    if (torus || 2 * narrow.edge > breadth + 2 || links < 2 * (narrow.top + narrow.ahead))
        stop(INVALID, "the box has no room for two edges and two ends");
    if (breadth > MAX_NARROW || slack * narrow.parts > MAX_NUMBER)
        stop(UNREADABLE, "the box is over %d wide, or the slack has too many parts", MAX_NARROW);
    if (repeated < 0 || repeated % narrow.period)
        stop(INVALID, "the periods do not fill the box");
    for (int window = 0; window < 512; window++)
        if (window_cost[window] != window_cost[picked(window, "210543876")]
            || window_cost[window] != window_cost[picked(window, "036147258")])
            stop(INVALID, "the costs must have the symmetries of a square");
    make_strips();
    budget = slack * narrow.parts * narrow.period - links * narrow.gain;
    Int dip = narrow.dip * narrow.period, radius = (budget + dip) / 2, spare = narrow.gain;
    Int least = lesser(narrow.least * narrow.period, lesser(radius - dip, budget - radius));
    Int most = budget - least;

    Table dips = {0}, met = {0}; /* 1 */
    for (int level = 0; level < strip_count; level++)
        spare -= strips[level].least;
    find_dips(&dips, 0, 0, spare);
    if (!close_table(&dips, -dip, -1, 0))
        stop(INVALID, "some rows cost more than the dip below the rate");
    trim(&dips, 0);

    half = top_rows(radius, radius, most); /* 2 */
    if (!close_table(&half, least, radius, 0))
        stop(INVALID, "the rows from the top can cost less than the least that is stated");
    sieve = half.rows ? zeroed(half.room, 1) : NULL;
    for (Int i = 0; i < half.rows; i++) {
        Int bit = sieve_bit(half.row[i].key.word[0]);
        sieve[bit / 8] |= 1 << bit % 8;
    }

    Table top = top_rows(radius, most, most); /* 3 */
    for (Int i = 0; i < top.rows; i++)
        if (meets((Offer){top.row[i].key.word[0], top.row[i].cost}))
            put(&met, top.row[i].key, top.row[i].cost);
    for (Int i = 0; i < half.rows; i++) {
        follow(half.row[i], budget - half.row[i].cost, NEVER);
        for (Int k = 0; k < offer_count; k++)
            if (meets(offers[k])) {
                State image = upside_down(offers[k].state);
                put(&met, half.row[i].key, half.row[i].cost);
                put(&met, key_of(image), label_of(&half, image));
            }
    }
    close_table(&met, -NEVER, most, 1);

    middle.plain = narrow.plain, middle.period = narrow.period; /* 4 */
    middle.periods = repeated / narrow.period;
    number_of(0); /* so that there is a node */
    middle.child = zeroed(middle.nodes = numbers.rows, sizeof *middle.child);
    Int *starts = new_values(&middle, NULL);
    for (Int i = 0; i < top.rows; i++)
        if (label_of(&numbers, top.row[i].key.word[0]) != NEVER)
            starts[label_of(&numbers, top.row[i].key.word[0])] = top.row[i].cost;
    Int *ends = crossed(&middle, starts, 0);
    for (Int i = 0; i < middle.nodes; i++) {
        Int image = label_of(&numbers, upside_down(numbers.row[i].key.word[0]));
        if (plus(ends[i], starts[image]) <= budget)
            stop(INVALID, "the sweep leaves a path within the slack, and so refutes nothing");
    }
    slack = -1, steps++;
}

/* In a family, a narrow box grows along its length by whole periods, which cost their gain. */
static void stretch_narrow(void)
{
    int along = width < height || (width == height && axis[1].stretch);
    if (bridge_count || slack < 0 || axis[!along].stretch || axis[along].stretch % narrow.period)
        stop(INVALID, "a narrow family grows by whole periods of its sweep, and has no bridge");
    axis[along].gain = axis[along].stretch / narrow.period * narrow.gain / narrow.parts;
}

/* ---- The file ---- */

static char *text, *text_end;

static void load(const char *name)
{
    FILE *file = strcmp(name, "-") ? fopen(name, "rb") : stdin;
    Int size = 0, room = 0;
    while (file && size == room) {
        text = resize(text, room += room / 4 + 4096, 1);
        size += fread(text + size, 1, room - size, file);
    }
    if (!file || ferror(file))
        stop(UNREADABLE, "the file cannot be read");
    if (memchr(text, 0, size))
        stop(UNREADABLE, "this is not plain text; if it is compressed, unpack it first");
    text_end = text + size, *text_end = 0;
    if (!strncmp(text, "\xEF\xBB\xBF", 3))
        memset(text, ' ', 3);
    for (char *c = text; c < text_end; c++) /* each line becomes a string, in capitals */
        *c = *c == '\n' ? 0 : *c == '\r' || *c == '\t' ? ' ' : (char)toupper((unsigned char)*c);
}

static char *ahead; /* the next word of the line that is being read, or NULL */

static char *next_word(void)
{
    char *word = ahead ? ahead : "";
    ahead = strtok(NULL, " ");
    return word;
}

static Int next_number(Int least, Int most)
{
    char *word = next_word(), *end;
    Int value = strtoll(word, &end, 10); /* which would skip a form feed */
    if (end == word || *end || isspace((unsigned char)*word) || value < least || value > most)
        stop(UNREADABLE, "expected a whole number from %lld to %lld", least, most);
    return value;
}

static void read_row(char **rows, Int *count, const char *marks)
{
    char *row = next_word();
    if (*count == MAX_SIDE || !*row || row[strspn(row, marks)])
        stop(UNREADABLE, "expected at most %d rows, of the characters %s", MAX_SIDE, marks);
    rows[(*count)++] = row;
}

static void read_bridge(void)
{
    if (bridge_count == MAX_BRIDGES)
        stop(UNREADABLE, "there can be at most %d bridges", MAX_BRIDGES);
    Bridge *b = &bridges[bridge_count++];
    b->transposed = next_number(0, 1);
    b->near = next_number(0, MAX_COLUMNS), b->far = next_number(!b->near, MAX_COLUMNS);
    b->start = next_number(0, MAX_SIDE), b->plain = next_number(0, MAX_SIDE);
    b->periods = next_number(0, MAX_SIDE), b->period = next_number(1, MAX_SIDE);
    b->gain = next_number(0, MAX_AMOUNT), b->splits = next_word();
    b->rows = b->plain + b->periods * b->period;
    if (!*b->splits || b->splits[strspn(b->splits, HEX)])
        stop(UNREADABLE, "a bridge's splits are hexadecimal digits");
}

static void read_pair(Int *first, Int *second, Int most)
{
    *first = next_number(0, most), *second = next_number(0, most);
}

static void read_narrow(void)
{
    narrow.edge = next_number(2, MAX_STRIP), narrow.inner = next_number(1, MAX_STRIP - 2);
    narrow.top = next_number(0, MAX_ROWS), narrow.ahead = next_number(1, MAX_ROWS);
    narrow.parts = next_number(1, MAX_PARTS), narrow.dip = next_number(0, MAX_NUMBER);
    narrow.least = next_number(-MAX_NUMBER, MAX_NUMBER);
    narrow.plain = next_number(0, MAX_NUMBER);
    narrow.period = next_number(1, MAX_SIDE), narrow.gain = next_number(0, MAX_NUMBER);
}

static void read_potential(void)
{
    do {
        potential = grown(potential, amounts, sizeof *potential);
        potential[amounts++] = next_number(-MAX_AMOUNT, MAX_AMOUNT);
    } while (ahead);
}

/* Those up to END are required, and those before FLOW come once at most. */
enum { SIZE, RULE, BOUND, REFUTE, SCALE, LARGEST, END, TORUS, MINIMIZE, CONNECTED, SYMMETRY, NARROW,
       STRETCH, GROWTH, CUT, SLAB, FLOW, ROW, TEMPLATE, BRIDGE, JOIN, PASS, HALF, CROSS, POTENTIAL,
       WORDS };
static const char *const WORD[] = {"SIZE", "RULE", "BOUND", "REFUTE", "SCALE", "LARGEST", "END",
    "TORUS", "MINIMIZE", "CONNECTED", "SYMMETRY", "NARROW", "STRETCH", "GROWTH", "CUT", "SLAB",
    "FLOW", "ROW", "TEMPLATE", "BRIDGE", "JOIN", "PASS", "HALF", "CROSS", "POTENTIAL"};
static char seen[FLOW];
static int version;

typedef struct { Int number, kind, end, first, second, count, first_stride, second_stride; } Line;
static Line *lines;
static Int line_count, steps_listed;

static void read_steps(Int kind)
{
    Line line = {line_number, kind, .count = 1};
    if (kind == CROSS && !bridge_count)
        stop(UNREADABLE, "a bridge must come before its crossings");
    line.end = kind == CROSS ? next_number(0, 2 * bridge_count - 1) : 0;
    line.first = next_number(0, MAX_NUMBER), line.second = next_number(0, MAX_NUMBER);
    if (ahead) {
        line.count = next_number(1, MAX_NUMBER);
        line.first_stride = next_number(-MAX_NUMBER, MAX_NUMBER);
        line.second_stride = next_number(-MAX_NUMBER, MAX_NUMBER);
    }
    if ((steps_listed += line.count) > MAX_NUMBER)
        stop(UNREADABLE, "there are more than the limit of %d steps", MAX_NUMBER);
    lines = grown(lines, line_count, sizeof line);
    lines[line_count++] = line;
}

static void read_statement(void)
{
    Int word = 0, i;
    for (const char *first = next_word(); strcmp(first, WORD[word]);)
        if (++word == WORDS)
            stop(UNREADABLE, "unknown statement");
    if (version < 2 && ((word >= NARROW && word <= SLAB) || word == POTENTIAL))
        stop(UNREADABLE, "a %s line needs format 2", WORD[word]);
    if (word < FLOW && seen[word]++)
        stop(UNREADABLE, "a second %s line", WORD[word]);
    switch (word) {
    case SIZE: width = next_number(1, MAX_SIDE), height = next_number(1, MAX_SIDE); break;
    case RULE: read_rule(next_word()); break;
    case SYMMETRY: read_symmetry(next_word()); break;
    case BOUND: bound = next_number(-1, MAX_NUMBER); break;
    case REFUTE: refuted_live = next_number(-MAX_NUMBER, MAX_NUMBER); break;
    case SCALE: scale = next_number(1, MAX_AMOUNT); break;
    case LARGEST: largest = next_number(0, ((Int)MEMORY_MIB << 20) / (Int)sizeof(Row)); break;
    case FLOW: i = next_number(0, 63), flow[i] = next_number(-MAX_AMOUNT, MAX_AMOUNT); break;
    case ROW: read_row(pattern, &pattern_rows, "O."); break;
    case TEMPLATE: read_row(template, &template_rows, "O.?"); break;
    case BRIDGE: read_bridge(); break;
    case NARROW: read_narrow(); break;
    case STRETCH: read_pair(&axis[0].stretch, &axis[1].stretch, MAX_SIDE); break;
    case CUT: read_pair(&axis[0].cut, &axis[1].cut, MAX_SIDE); break;
    case SLAB: read_pair(&axis[0].slab, &axis[1].slab, MAX_SIDE); break;
    case GROWTH:
        read_pair(&axis[0].growth, &axis[1].growth, MAX_NUMBER), tile = next_number(0, MAX_NUMBER);
        break;
    case POTENTIAL: read_potential(); break;
    case JOIN: case PASS: case HALF: case CROSS: read_steps(word);
    }
}

static void read_text(void)
{
    int started = 0;
    for (char *line = text, *end; line < text_end; line = end + 1) {
        end = line + strlen(line), line_number++;
        if (!(ahead = strtok(line, " ")) || *ahead == '#')
            continue;
        if (started++)
            read_statement();
        else if (strcmp(next_word(), "STILLLIFE-CERTIFICATE"))
            stop(UNREADABLE, "this is not a certificate");
        else if (ahead && (!strcmp(ahead, "1") || !strcmp(ahead, "2")))
            version = *next_word() - '0';
        else
            stop(UNREADABLE, "unknown format version; this checker reads versions 1 and 2");
        if (ahead)
            stop(UNREADABLE, "there is too much on this line, which only a line feed ends");
    }
    line_number = 0;
    for (int word = END; word >= 0; word--)
        if (!seen[word])
            stop(UNREADABLE, "there is no %s line; the file may be cut off", WORD[word]);
    family = seen[STRETCH];
    if (seen[GROWTH] != family || seen[CUT] != family || seen[SLAB] != family)
        stop(UNREADABLE, "a family has a STRETCH, a GROWTH, a CUT and a SLAB line");
    torus = seen[TORUS], rim = !torus, connected = seen[CONNECTED], sign = seen[MINIMIZE] ? -1 : 1;
}

/* ---- The proof ---- */

static void take_steps(const Line *line)
{
    limit = slack, line_number = line->number;
    for (Int turn = 0; turn < line->count && slack >= 0; turn++, steps++) {
        Int first = line->first + turn * line->first_stride;
        Int second = line->second + turn * line->second_stride;
        Table *a = table_of(first), *b = table_of(second);
        if (a == b)
            stop(INVALID, "window %lld is used twice", first);
        if (line->kind == JOIN)
            join(a, b), note(second, USED_UP);
        else if (line->kind == CROSS)
            cross(a, &bridges[line->end / 2], line->end % 2, b);
        else
            pass(a, b, line->kind == HALF);
    }
    line_number = 0;
}

int main(int count, char **arguments)
{
    if (count != 2)
        stop(UNREADABLE, "give one file, as in `checker FILE`");
    load(arguments[1]);
    read_text();
    if (width != height && strpbrk(motions, "4567"))
        stop(INVALID, "the symmetry needs a square");
    check_rows(template, template_rows, "template");
    check_rows(pattern, pattern_rows, "pattern");
    if (pattern_rows)
        check_still();
    check_orbits();
    if (pattern_rows && sign * population > sign * bound)
        stop(INVALID, "the pattern's %lld live cells beat the bound", population);
    if (family)
        check_slabs();
    if (population > 0 && connected)
        check_connected();

    Int better = sign * bound + 1;
    while (better % unit)
        better++;
    if (better < sign * refuted_live)
        stop(INVALID, "the steps are to refute %lld, which does not give the bound", refuted_live);
    Int empty = derive_costs();
    slack = empty - sign * scale * refuted_live;
    slack = conflict ? -1 : slack;
    if (slack > MAX_NUMBER)
        stop(UNREADABLE, "the slack is above the limit of %d", MAX_NUMBER);
    if (seen[NARROW] && family)
        stretch_narrow();
    if (seen[NARROW] && slack >= 0)
        sweep_narrow();
    for (int i = 0; i < bridge_count; i++)
        build(&bridges[i]);
    for (int i = 0; family && i < bridge_count; i++)
        stretch_bridge(&bridges[i]);
    if (family)
        check_growth(empty / ((width + 2) * (height + 2)));
    for (Int i = 0; i < line_count; i++)
        take_steps(&lines[i]);
    if (slack >= 0)
        stop(INVALID, "the steps leave a slack of %lld, and so refute nothing", slack);

    char claim[60] = "exists", found[240] = "no pattern is given";
    if (sign > 0 ? bound >= 0 : bound <= width * height)
        sprintf(claim, "has %s than %lld live cells", sign > 0 ? "more" : "fewer", bound);
    if (pattern_rows)
        sprintf(found, "the pattern has %lld%s", population,
                population == bound ? ", and so is optimal" : "");
    if (family)
        sprintf(found + strlen(found), "; for all a, b >= 0 the optimum of (%lld + %llda) x "
                "(%lld + %lldb) is %lld + %llda + %lldb + %lldab", width, axis[0].stretch, height,
                axis[1].stretch, bound, axis[0].growth, axis[1].growth, tile);
    stop(VALID, "no %sstill life of %s %s %lldx%lld %s%s%s%s %s; %s (%lld steps)",
         connected ? "connected " : "", rule, torus ? "on the" : "in the", width, height,
         torus ? "torus" : "box", motions[1] ? " with symmetry " : "", motions[1] ? symmetry : "",
         template_rows ? " that fits the template" : "", claim, found, steps);
    return VALID;
}
