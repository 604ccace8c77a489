// Nearly all of its misses lie in the standard library. Each line that causes some has a mark.
#include <cstring>
#include <map>

enum {
    KEYS = 5000,
    STRIDE = 7919
};

template <typename Key> __attribute__((noinline)) static size_t churn()
{
    std::map<Key, int> table;
    size_t found = 0;
    for (int i = 0; i < KEYS; i++)
        table[i * STRIDE % KEYS] = i; // insert
    for (int i = 0; i < KEYS; i++)
        found += table.count(i * STRIDE % KEYS); // find
    return found;
}

int main(int argc, char ** /*unused*/)
{
    static char source[1 << 20], target[1 << 20];
    std::memcpy(target, source, sizeof source / static_cast<size_t>(argc)); // copy
    __asm__ volatile("" : : "r"(source), "r"(target) : "memory");
    return churn<int>() != churn<long>();
}
