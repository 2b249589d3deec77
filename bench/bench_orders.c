/* Order entry on six tables: 45% new orders, 43% payments, and 12% looks at a customer's last
 * order. */
#include "orders.h"

typedef struct {
    bool durable;
    int transactions;
} Load;

/* What the engine's answers are checked against. */
static int nextOrders[WAREHOUSES][DISTRICTS];
static int taken[WAREHOUSES][ITEMS]; /* from FIRST_STOCK */
static struct {
    int64_t balance;
    int64_t lastTotal;
} accounts[WAREHOUSES][DISTRICTS][CUSTOMERS];

static uint64_t state = 1;

static int below(int bound)
{
    return (int)(nextRandom(&state) % (uint64_t)bound);
}

/* TPC-C's skew: some numbers come far more often than others. */
static int skewed(int mask, int bound)
{
    return (below(mask + 1) | below(bound)) % bound;
}

static int64_t enterOrder(const Shop *shop, Buyer buyer)
{
    const int lines = 5 + below(11);
    const int order = shop->addOrder(buyer, lines);
    int64_t total = 0;
    MUST(order == nextOrders[buyer.warehouse][buyer.district]++);
    MUST(shop->discount(buyer) == discountOf(buyer.customer));
    for (int number = 0; number < lines; number++) {
        Line line = {order, number, skewed(8191, ITEMS), 0, 0};
        line.quantity = 1 + below(10);
        int *gone = &taken[buyer.warehouse][line.item];
        MUST(shop->price(line.item) == priceOf(line.item));
        MUST(shop->takeStock(buyer.warehouse, line.item, line.quantity) == FIRST_STOCK - *gone);
        *gone = FIRST_STOCK - stockAfter(FIRST_STOCK - *gone, line.quantity);
        line.amount = (int64_t)line.quantity * priceOf(line.item);
        shop->addLine(buyer, line);
        total += line.amount;
    }
    return total;
}

static void transact(const Shop *shop)
{
    Buyer buyer = {.warehouse = below(WAREHOUSES)};
    buyer.district = below(DISTRICTS);
    buyer.customer = skewed(1023, CUSTOMERS);
    int64_t *balance = &accounts[buyer.warehouse][buyer.district][buyer.customer].balance;
    int64_t *lastTotal = &accounts[buyer.warehouse][buyer.district][buyer.customer].lastTotal;
    const int kind = below(100);
    shop->begin(kind < 88);
    if (kind < 45) {
        *lastTotal = enterOrder(shop, buyer);
    } else if (kind < 88) {
        const int amount = 100 + below(500000);
        shop->pay(buyer, amount);
        *balance -= amount;
    } else {
        MUST(shop->balance(buyer) == *balance && shop->totalOfLastOrder(buyer) == *lastTotal);
    }
    shop->commit();
}

/* The close counts, since it ends with a checkpoint. */
static void run(const void *input, const void *variant)
{
    const Load *load = input;
    const Shop *shop = variant;
    shop->open(load->durable);
    startPhase();
    for (int i = 0; i < load->transactions; i++)
        transact(shop);
    shop->close();
    endPhase(load->transactions);
}

static void runWithLongWal(const void *input, const void *variant)
{
    setPragmas(LONG_WAL);
    run(input, variant);
}

int main(int argc, char **argv)
{
    startBench(argc, argv);
    compare(&(Workload){.title = "Order entry, durable",
                        .input = &(Load){true, 10000},
                        .phases = {{"transaction", 1.3}},
                        .contenders = {{"minidb", run, &minidbShop},
                                       {"SQLite", run, &sqliteShop},
                                       {"long WAL", runWithLongWal, &sqliteShop}}});
    compare(&(Workload){.title = "Order entry, without syncs",
                        .input = &(Load){false, 50000},
                        .phases = {{"transaction", 3}},
                        .contenders = {{"minidb", run, &minidbShop},
                                       {"SQLite", run, &sqliteShop},
                                       {"long WAL", runWithLongWal, &sqliteShop}}});
    return 0;
}
