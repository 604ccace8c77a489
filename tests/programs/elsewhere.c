/* With -DCALLEE, a function that only LTO inlines. Without it, the program that calls it. */
void fill_cells(volatile int *cells);

#ifdef CALLEE
static inline void set_cell(volatile int *cell)
{
    *cell = 1;
}

void fill_cells(volatile int *cells)
{
    for (int i = 0; i < 100; i++)
        set_cell(&cells[i]); /* inner call */
}
#else
int main(void)
{
    static volatile int cells[100];
    fill_cells(cells); /* outer call */
    return cells[0] - 1;
}
#endif
