/* The tables of bench_plans.c. Each row is worked out from its number. */
#include <string.h>

#include "plans.h"

/* Another number below ROWS for each one, in no order. */
static int64_t scattered(int64_t number)
{
    return number * 104729 % ROWS;
}

static ValueView word(int64_t number, char text[TEXT_BYTES])
{
    uint64_t seed = (uint64_t)number;
    uint64_t bits = nextRandom(&seed);
    for (int i = 0; i < 12; i++, bits /= 26)
        text[i] = (char)('a' + bits % 26);
    text[12] = '\0';
    return viewOfText(text);
}

void makePlanRow(int table, int64_t i, ValueView *row, char text[TEXT_BYTES])
{
    uint64_t seed = (uint64_t)i;
    const int64_t random = (int64_t)(nextRandom(&seed) >> 1);
    const int64_t line = table == PICKED ? random % ROWS : i;
    if (table == ORDERS) {
        row[ID] = viewOfInt(i);
        row[CUSTOMER] = viewOfInt(random % CUSTOMERS);
        row[PLACED] = viewOfInt(scattered(i));
        row[STATUS] = viewOfInt(random / CUSTOMERS % STATUSES);
        row[AMOUNT] = viewOfReal((double)scattered(scattered(i)) / 4);
        row[COUPON] = i % 25000 == 7 ? viewOfNull() : viewOfInt(random / ROWS % 1000);
        row[CODE] = word(i, text);
    } else if (table == PEOPLE) {
        row[ID] = viewOfInt(i);
        row[NAME] = word(ROWS + i, text);
        row[CITY] = viewOfInt(random % TOWNS);
    } else {
        row[W] = viewOfInt(line / (ROWS / 2));
        row[D] = viewOfInt(line / (ROWS / 20) % 10);
        row[O] = viewOfInt(line % (ROWS / 20));
        row[QUANTITY] = viewOfInt(random % 100);
    }
}

const PlanTable planTables[TABLES] = {
    {"orders",
     ROWS,
     {ORDER_COLUMNS, (char *[]){"id", "customer", "placed", "status", "amount", "coupon", "code"},
      (DataType[]){DT_INT, DT_INT, DT_LONG, DT_INT, DT_DOUBLE, DT_OR_NULL(DT_INT), DT_STRING},
      (int[ORDER_COLUMNS]){0}, (int[]){ID}, 1}},
    {"people",
     CUSTOMERS,
     {3, (char *[]){"id", "name", "city"}, (DataType[]){DT_INT, DT_STRING, DT_INT}, (int[3]){0},
      (int[]){ID}, 1}},
    {"lines",
     ROWS,
     {4, (char *[]){"w", "d", "o", "quantity"}, (DataType[]){DT_INT, DT_INT, DT_INT, DT_INT},
      (int[4]){0}, (int[]){W, D, O}, 3}},
    {"picked",
     PICKS,
     {3, (char *[]){"w", "d", "o"}, (DataType[]){DT_INT, DT_INT, DT_INT}, (int[3]){0}, NULL, 0}}};

const PlanIndex planIndexes[INDEXES] = {
    {ORDERS, {CUSTOMER, PLACED}, 2}, {ORDERS, {PLACED}, 1}, {ORDERS, {STATUS}, 1},
    {ORDERS, {COUPON}, 1},           {ORDERS, {CODE}, 1},   {PEOPLE, {CITY}, 1}};

ValueView drawParameter(char kind, uint64_t *seed, char wildcard, char text[TEXT_BYTES])
{
    static const char kinds[] = "rctwdsp";
    static const int bounds[] = {ROWS, CUSTOMERS, TOWNS, 2, 10, STATUSES, ROWS};
    const int64_t number =
        (int64_t)(nextRandom(seed) % (uint64_t)bounds[strchr(kinds, kind) - kinds]);
    if (kind != 'p')
        return viewOfInt(number);
    word(number, text);
    text[3] = wildcard;
    text[4] = '\0';
    return viewOfText(text);
}
