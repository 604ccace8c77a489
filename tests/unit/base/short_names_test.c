#include "base/short_names.h"

#include <criterion/criterion.h>
#include <string.h>

static void check(const char *name, const char *other, const char *expected)
{
    struct folded_name folded = {0};
    name = name_without_return_type(name);
    const size_t offset = other ? names_common_length(name, name_without_return_type(other)) : 0;
    name_fold(&folded, name, &offset, other ? 1 : 0);
    cr_expect_str_eq(folded.text.at, expected);
    ARRAY_FREE(folded.text);
}

Test(short_names, fold_arguments_and_parameters)
{
    static const char *const cases[][2] = {
        {"void f<int>(char const*, long)", "void f<int>(char const*, long)"},
        {"std::vector<int, std::allocator<int> >::size() const", "std::vector<...>::size() const"},
        {"std::pair<long, bool> ns::insert<Key const&>(Key const&)", "ns::insert<...>(...)"},
        {"(anonymous namespace)::parse(char const*, int)", "(anonymous namespace)::parse(...)"},
        {"Stream& operator<< <Traits<char> >(Stream&, char const*)", "operator<< <...>(...)"},
        {"Less<Something long>::operator()(Item&, Item&) const",
         "Less<...>::operator()(...) const"},
        {"Pointer<Something long>::operator->() const", "Pointer<...>::operator->() const"},
        {"operator new(unsigned long, std::nothrow_t const&)", "operator new(...)"},
        {"<alloc::vec::Vec<T,Allocator> as core::ops::Drop>::drop",
         "<alloc::vec::Vec<...> as core::ops::Drop>::drop"},
        {"core::ptr::<impl Debug for fn(A) -> Ret>::fmt",
         "core::ptr::<impl Debug for fn(A) -> Ret>::fmt"},
        {"??? (libsomething-long.so.1+0x1234)", "??? (libsomething-long.so.1+0x1234)"},
        {"never<closed, and of quite some length", "never<closed, and of quite some length"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        check(cases[i][0], NULL, cases[i][1]);
}

Test(short_names, keep_what_tells_two_apart)
{
    check("Map<Key, Box<Apple, Weight>, Order>::find(Key const&)",
          "Map<Key, Box<Pear, Weight>, Order>::find(Key const&)",
          "Map<..., Box<Apple, ...>, ...>::find(...)");
    check("Parser::read(Source const&, int, Options&)", "Parser::read(Source const&, int)",
          "Parser::read(..., int, ...)");
    check("Parser::read_token(Source const&, int)", "Parser::read_token(Source const&, int, bool)",
          "Parser::read_token(..., int)");
}

Test(short_names, find_the_first_template_argument)
{
    static const char *const cases[][2] = {
        {"std::vector<std::pair<int, long> >::push_back", "std::pair<int, long>"},
        {"std::vector<char>* std::make_something<int, long>(int)", "int"},
        {"std::operator<< <char>(std::ostream&)", "char"},
        {"(anonymous namespace)::Pool<short>::take()", "short"},
        {"hashbrown::raw::reserve<(u32, u8), Global>", "(u32, u8)"},
        {"plain(std::vector<int>)", ""},
        {"plain", ""}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        size_t length;
        const char *argument = name_first_argument(cases[i][0], &length);
        cr_expect(length == strlen(cases[i][1]) && !strncmp(argument, cases[i][1], length), "%s",
                  cases[i][0]);
    }
}

Test(short_names, take_any_bytes)
{
    static const char *const pieces[] = {"<", ">", "(", ")", ",", " ", "operator", "->", "name::"};
    struct folded_name folded = {0};
    uint64_t state = 1;
    for (size_t round = 0; round < 20000; round++) {
        char name[400];
        size_t length = 0;
        for (size_t i = 0; i < round % 40; i++) {
            state = state * UINT64_C(6364136223846793005) + 1;
            const char *piece = pieces[(state >> 33) % (sizeof pieces / sizeof *pieces)];
            memcpy(name + length, piece, strlen(piece));
            length += strlen(piece);
        }
        name[length] = '\0';
        name_fold(&folded, name_without_return_type(name), &(size_t){round % 97}, 1);
        cr_assert(strlen(folded.text.at) <= 3 * length);
        size_t part;
        const char *argument = name_first_argument(name, &part);
        cr_assert(argument + part <= name + length);
    }
    ARRAY_FREE(folded.text);
}
