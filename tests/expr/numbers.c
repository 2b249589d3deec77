/* Numbers to text and back, against the C library in the "C" locale. */
#include <locale.h>

#include "suites.h"

static double libraryRead(const char *text, DataType type)
{
    return type == DT_FLOAT ? strtof(text, NULL) : strtod(text, NULL);
}

static int significantDigits(const char *text)
{
    int count = 0;
    int kept = 0;
    for (; *text && *text != 'e'; text++) {
        count += *text != '.' && *text != '-' && (count || *text != '0');
        if (*text >= '1' && *text <= '9')
            kept = count;
    }
    return kept;
}

static void expectShortestAndExact(double real, DataType type)
{
    if (!isfinite(real))
        return;
    char text[VALUE_TEXT_SIZE];
    size_t length = 0;
    ValueView view = ex_realView(type, real);
    EXPECT(formatValueView(&view, text, &length) == text && length == strlen(text));
    EXPECT(libraryRead(text, type) == real);
    EXPECT_OK(parseValueView(type, text, length, &view));
    EXPECT(view.dt == type && view.v.real == real);

    const int digits = significantDigits(text);
    if (digits > 1 && strpbrk(text, ".e")) {
        char shorter[2 * VALUE_TEXT_SIZE];
        snprintf(shorter, sizeof shorter, "%.*e", digits - 2, real);
        EXPECT(libraryRead(shorter, type) != real);
    }
}

START_TEST(realsReadBackFromTheirShortestText)
{
    Random random = {1};
    for (int i = 0; i < 20000; i++) {
        const uint64_t bits = randomNext(&random) >> (i % 8 ? 0 : randomBelow(&random, 64));
        expectShortestAndExact(ex_viewOfBits(DT_DOUBLE, bits).v.real, DT_DOUBLE);
        expectShortestAndExact(ex_viewOfBits(DT_FLOAT, bits).v.real, DT_FLOAT);
        const double everyday = randomBelow(&random, 1 << i % 31) / pow(10, i % 12);
        expectShortestAndExact(everyday, DT_DOUBLE);
        expectShortestAndExact((float)-everyday, DT_FLOAT);
    }
    for (int power = -1074; power <= 1023; power++) {
        expectShortestAndExact(ldexp(1, power), DT_DOUBLE);
        expectShortestAndExact(ldexpf(1, power), DT_FLOAT);
    }
}
END_TEST

START_TEST(decimalsRoundAsTheLibraryDoes)
{
    Random random = {2};
    for (int i = 0; i < 40000; i++) {
        char text[1100];
        int length = 2 + randomBelow(&random, i % 100 ? 22 : 1000);
        for (int at = 0; at < length; at++)
            text[at] = (char)('0' + (randomBelow(&random, 3) ? randomBelow(&random, 10) : 0));
        text[randomBelow(&random, length < 30 ? length : 30)] = '.';
        length += sprintf(text + length, "e%d", randomBelow(&random, 50) - 25);
        const DataType type = i % 2 ? DT_FLOAT : DT_DOUBLE;
        const double expected = libraryRead(text, type);
        const bool fits = isfinite(expected) && (expected != 0 || significantDigits(text) == 0);
        ValueView view = {0};
        EXPECT_RC(fits ? RC_OK : RC_RM_OVERFLOW, parseValueView(type, text, (size_t)length, &view));
        EXPECT(!fits || view.v.real == expected);
    }
}
END_TEST

START_TEST(aFarDigitBreaksATie)
{
    char text[2000];
    ValueView view = {0};
    const size_t length = (size_t)sprintf(text, "9007199254740993.%01500d", 1);
    EXPECT_OK(parseValueView(DT_DOUBLE, text, length, &view));
    EXPECT(view.v.real == 9007199254740994.0);
    EXPECT_OK(parseValueView(DT_DOUBLE, text, length - 1, &view));
    EXPECT(view.v.real == 9007199254740992.0);
}
END_TEST

static void expectTexts(void)
{
    static const char *const pairs[][2] = {{"d3.0", "3"},
                                           {"d-0.0", "0"},
                                           {"d.5", "0.5"},
                                           {"d+1E21", "1e+21"},
                                           {"d1e-6", "0.000001"},
                                           {"d1e-7", "1e-07"},
                                           {"d5e-324", "5e-324"},
                                           {"d1e23", "1e+23"},
                                           {"d-INFINITY", "-inf"},
                                           {"dNaN", "nan"},
                                           {"d0e99999999999999999999", "0"},
                                           {"f-5.3", "-5.300000"},
                                           {"finf", "inf"},
                                           {"d5.6843418860808015e-14", "5.684341886080802e-14"},
                                           {"i+007", "7"},
                                           {"bFALSE", "false"},
                                           {"l-9223372036854775808", "-9223372036854775808"},
                                           {"l000000000000000000000010", "10"}};
    for (int i = 0; i < COUNT(pairs); i++) {
        Value *value = stringToValue(pairs[i][0]);
        char *text = serializeValue(value);
        ck_assert_pstr_eq(text, pairs[i][1]);
        free(text);
        freeVal(value);
    }
}

START_TEST(textIsTheSameInEveryLocale)
{
    static const char *const locales[] = {"C", "", "de_DE.UTF-8", "fr_FR.UTF-8", "tr_TR.UTF-8"};
    for (int i = 0; i < COUNT(locales); i++)
        if (setlocale(LC_ALL, locales[i]))
            expectTexts();
    setlocale(LC_ALL, "C");
}
END_TEST

START_TEST(badNumbersAreRefused)
{
    static const char *const malformed[] = {"",   "-",   ".",    " 1",  "1 ",
                                            "1e", "1e+", "0x10", "1,5", "--1"};
    ValueView view;
    for (int i = 0; i < COUNT(malformed); i++) {
        const size_t length = strlen(malformed[i]);
        EXPECT_ERROR(RC_RM_SYNTAX_ERROR, "INT",
                     parseValueView(DT_INT, malformed[i], length, &view));
        EXPECT_RC(RC_RM_SYNTAX_ERROR, parseValueView(DT_DOUBLE, malformed[i], length, &view));
    }
    EXPECT_RC(RC_RM_SYNTAX_ERROR, parseValueView(DT_LONG, "1.0", 3, &view));
    EXPECT_RC(RC_RM_OVERFLOW, parseValueView(DT_INT, "-2147483649", 11, &view));
    EXPECT_RC(RC_RM_OVERFLOW, parseValueView(DT_LONG, "9223372036854775808", 19, &view));
    EXPECT_RC(RC_RM_OVERFLOW, parseValueView(DT_LONG, "18446744073709551617", 20, &view));
    EXPECT_RC(RC_RM_OVERFLOW, parseValueView(DT_DOUBLE, "1e-400", 6, &view));
    EXPECT_RC(RC_RM_UNKOWN_DATATYPE, parseValueView(DT_NULL, "1", 1, &view));
}
END_TEST

void addNumberTests(TCase *tests)
{
    tcase_add_test(tests, realsReadBackFromTheirShortestText);
    tcase_add_test(tests, decimalsRoundAsTheLibraryDoes);
    tcase_add_test(tests, aFarDigitBreaksATie);
    tcase_add_test(tests, textIsTheSameInEveryLocale);
    tcase_add_test(tests, badNumbersAreRefused);
}
