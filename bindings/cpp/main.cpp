// One program of several files, which also shows that the header defines nothing twice.
void test_problems();
void test_studies();
void test_linear();
void test_ranks();

int main() {
    test_problems();
    test_studies();
    test_linear();
    test_ranks();
}
