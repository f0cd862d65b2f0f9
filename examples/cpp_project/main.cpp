// Fits records where they lie, with no copy into arrays. The data are synthetic.
#include <array>
#include <cstdio>
#include <vector>

#include "enzyme.h"

struct Well {
    char label[4];
    double substrate;
    float rate;
};

int main()
{
    const std::vector<Well> wells = {{"A1", 0.5, 4.1f}, {"A2", 1, 6.6f},  {"A3", 2, 10.1f},
                                     {"A4", 4, 13.2f},  {"A5", 8, 16.1f}, {"A6", 16, 17.7f}};
    enzyme_data data{};
    data.count = wells.size();
    data.enzyme = 2;
    data.substrate = &wells[0].substrate;
    data.rate = &wells[0].rate;
    data.substrate_stride = data.rate_stride = sizeof(Well);

    enzyme_options options = enzyme_default_options();
    options.lower[1] = 0;
    std::array<double, ENZYME_NUM_PARAMS> params{{5, 1}};
    enzyme_result result;
    if (enzyme_fit(&data, params.data(), &options, &result) != ENZYME_CONVERGED) {
        std::fprintf(stderr, "The fit ended as %s\n", enzyme_status_text(result.status));
        return 1;
    }
    std::printf("V = %.2f +/- %.2f, K = %.2f +/- %.2f\n", params[0], result.error[0], params[1], result.error[1]);

    const double substrate = 3;
    double rate;
    data.count = 1;
    data.substrate = &substrate;
    data.rate = nullptr;
    enzyme_predict(&data, params.data(), &rate);
    std::printf("rate at %g: %.1f\n", substrate, rate);
}
