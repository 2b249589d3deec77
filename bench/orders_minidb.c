/* The shop of bench_orders.c on minidb. Its tables are those of orders_sqlite.c. */
#include "minidb.h"
#include "orders.h"

const char filler[CUSTOMER_BYTES] = "any bytes";

enum { DISTRICT, CUSTOMER, ITEM, STOCK, ORDER, LINE, TABLES };

/* The columns that are used by number, of a district, a customer, an item, its stock and a line. */
enum { NEXT_ORDER = 2, TAKINGS = 3 };
enum { DISCOUNT = 3, BALANCE = 4 };
enum { PRICE = 1 };
enum { QUANTITY = 2 };
enum { AMOUNT = 6 };

static DB_Database *db;
static RM_TableData tables[TABLES];
static const int byCustomer[] = {0, 1, 3, 2}; /* warehouse, district, customer, order */

#define INT viewOfInt
#define ROW(...)                                                                                   \
    (const ValueView[]){__VA_ARGS__}, (int)(sizeof((ValueView[]){__VA_ARGS__}) / sizeof(ValueView))

/* A letter for each column: i int, l long, x bytes. The key comes first. */
static void makeTable(int table, const char *name, const char *columns, int keySize)
{
    char *names[] = {"a", "b", "c", "d", "e", "f", "g", "h"};
    DataType types[8];
    const int count = (int)strlen(columns);
    for (int i = 0; i < count; i++)
        types[i] = columns[i] == 'i' ? DT_INT : columns[i] == 'l' ? DT_LONG : DT_BYTES;
    const Schema schema = {count, names, types, (int[8]){0}, (int[]){0, 1, 2, 3}, keySize};
    MUST_OK(createTableIn(db, name, &schema, NULL));
    MUST_OK(openTableIn(db, &tables[table], name));
}

static void fillWarehouse(int w)
{
    for (int item = 0; item < ITEMS; item++)
        MUST_OK(insertRow(&tables[STOCK], ROW(INT(w), INT(item), INT(FIRST_STOCK),
                                              viewOfBytes(filler, STOCK_BYTES))));
    for (int d = 0; d < DISTRICTS; d++) {
        MUST_OK(insertRow(&tables[DISTRICT], ROW(INT(w), INT(d), INT(0), INT(0))));
        for (int c = 0; c < CUSTOMERS; c++)
            MUST_OK(insertRow(&tables[CUSTOMER], ROW(INT(w), INT(d), INT(c), INT(discountOf(c)),
                                                     INT(0), viewOfBytes(filler, CUSTOMER_BYTES))));
    }
}

static void openShop(bool durable)
{
    MUST_OK(createDatabase(".", NULL));
    MUST_OK(openDatabase(&db, ".", &(DB_Options){.noSync = !durable}));
    MUST_OK(beginWrite(db));
    makeTable(DISTRICT, "district", "iiil", 2);
    makeTable(CUSTOMER, "customer", "iiiilx", 3);
    makeTable(ITEM, "item", "iix", 1);
    makeTable(STOCK, "stock", "iiix", 2);
    makeTable(ORDER, "orders", "iiiii", 3);
    makeTable(LINE, "line", "iiiiiil", 4);
    MUST_OK(createIndexOn(&tables[ORDER], byCustomer, 4, false));
    for (int item = 0; item < ITEMS; item++)
        MUST_OK(insertRow(&tables[ITEM],
                          ROW(INT(item), INT(priceOf(item)), viewOfBytes(filler, NAME_BYTES))));
    for (int w = 0; w < WAREHOUSES; w++)
        fillWarehouse(w);
    MUST_OK(commitDatabase(db));
}

static void closeShop(void)
{
    for (int table = 0; table < TABLES; table++)
        MUST_OK(closeTable(&tables[table]));
    MUST_OK(closeDatabase(db));
}

static void begin(bool writes)
{
    MUST_OK(writes ? beginWrite(db) : beginRead(db));
}

static void commit(void)
{
    MUST_OK(commitDatabase(db));
}

static int64_t get(int table, const ValueView *key, int column)
{
    ValueView value;
    MUST_OK(getRow(&tables[table], key, &column, &value, 1));
    return value.v.integer;
}

static void set(int table, const ValueView *key, int column, int64_t number)
{
    MUST_OK(updateRow(&tables[table], key, &column, ROW(INT(number))));
}

/* A customer's key. Its first two values are the key of the district. */
#define KEY_OF(buyer)                                                                              \
    {                                                                                              \
        INT((buyer).warehouse), INT((buyer).district), INT((buyer).customer)                       \
    }

static int addOrder(Buyer buyer, int lines)
{
    const ValueView key[] = KEY_OF(buyer);
    const int64_t order = get(DISTRICT, key, NEXT_ORDER);
    set(DISTRICT, key, NEXT_ORDER, order + 1);
    MUST_OK(insertRow(&tables[ORDER], ROW(key[0], key[1], INT(order), key[2], INT(lines))));
    return (int)order;
}

static int discount(Buyer buyer)
{
    return (int)get(CUSTOMER, (const ValueView[])KEY_OF(buyer), DISCOUNT);
}

static int price(int item)
{
    return (int)get(ITEM, (const ValueView[]){INT(item)}, PRICE);
}

static int takeStock(int warehouse, int item, int quantity)
{
    const ValueView key[] = {INT(warehouse), INT(item)};
    const int stock = (int)get(STOCK, key, QUANTITY);
    set(STOCK, key, QUANTITY, stockAfter(stock, quantity));
    return stock;
}

static void addLine(Buyer buyer, Line line)
{
    MUST_OK(insertRow(&tables[LINE],
                      ROW(INT(buyer.warehouse), INT(buyer.district), INT(line.order),
                          INT(line.number), INT(line.item), INT(line.quantity), INT(line.amount))));
}

static void pay(Buyer buyer, int64_t amount)
{
    const ValueView key[] = KEY_OF(buyer);
    set(DISTRICT, key, TAKINGS, get(DISTRICT, key, TAKINGS) + amount);
    set(CUSTOMER, key, BALANCE, get(CUSTOMER, key, BALANCE) - amount);
}

static int64_t balance(Buyer buyer)
{
    return get(CUSTOMER, (const ValueView[])KEY_OF(buyer), BALANCE);
}

static int64_t totalOfLastOrder(Buyer buyer)
{
    const ValueView key[] = KEY_OF(buyer);
    RM_ScanHandle scan;
    ValueView order[3];
    ValueView amount;
    int64_t total = 0;
    MUST_OK(startIndexScan(&tables[ORDER], &scan,
                           &(RM_IndexRange){byCustomer, 4, .prefix = {key, 3}, .backwards = true}));
    RC rc = nextRow(&scan, NULL, order, 3, NULL);
    MUST_OK(closeScan(&scan));
    if (rc == RC_OK) {
        MUST_OK(startIndexScan(&tables[LINE], &scan, &(RM_IndexRange){.prefix = {order, 3}}));
        while ((rc = nextRow(&scan, &(int){AMOUNT}, &amount, 1, NULL)) == RC_OK)
            total += amount.v.integer;
        MUST_OK(closeScan(&scan));
    }
    MUST(rc == RC_RM_NO_MORE_TUPLES);
    return total;
}

const Shop minidbShop = {openShop, closeShop, begin,   commit, addOrder, discount,
                         price,    takeStock, addLine, pay,    balance,  totalOfLastOrder};
