#include "solver/posts/light/reception.hpp"

#include <algorithm>

#include "core/algebra/panel_matrix.hpp"
#include "core/machine/parallel.hpp"

namespace colonnade::posts {
namespace {

/// The waves of the stack span about so many mixtures of the light waves, so fewer patterns gain nothing.
constexpr int few_patterns = 24;
/// The kappas whose amplitudes are formed at once, and the posts that a thread mixes at a time.
constexpr Index kappa_piece = 64, post_piece = 240;

/// Orthonormal rows that span the rows of `rest`, to a share of the largest, by Gram and Schmidt with pivots.
/// Unlike a full decomposition, it stops at the rank.
Matrix spanning_rows(Matrix rest, double tolerance) {
  const int length = rest.columns();
  std::vector<double> squares(rest.rows());
  const auto measure = [&](int row) {
    squares[row] = 0;
    for (int j = 0; j < length; ++j) squares[row] += std::norm(rest[row][j]);
  };
  for (int row = 0; row < rest.rows(); ++row) measure(row);
  const double least = tolerance * tolerance * std::ranges::max(squares);
  Matrix basis(length, length);
  int rank = 0;
  for (; rank < length; ++rank) {
    const auto pivot = std::ranges::max_element(squares) - squares.begin();
    if (!(squares[pivot] > least)) break;
    Complex* unit = basis[rank];
    for (int j = 0; j < length; ++j) unit[j] = rest[pivot][j] / std::sqrt(squares[pivot]);
    for (int row = 0; row < rest.rows(); ++row) {
      if (squares[row] <= least) continue;
      Complex overlap = 0;
      for (int j = 0; j < length; ++j) overlap += std::conj(unit[j]) * rest[row][j];
      for (int j = 0; j < length; ++j) rest[row][j] -= overlap * unit[j];
      measure(row);
    }
  }
  return basis.row_range(0, std::max(rank, 1));
}

}  // namespace

SampledWaves::SampledWaves(const LightWaves& light, std::vector<double> kappas)
    : light_(light),
      kappas_(std::move(kappas)),
      profiles_(channels * std::ssize(kappas_), light.per_kappa()) {
  for (int i = 0; i < std::ssize(light.tangential_heights); ++i)
    heights_.push_back({light.tangential_heights[i], i, false});
  for (int i = 0; i < std::ssize(light.axial_heights); ++i)
    heights_.push_back({light.axial_heights[i], i, true});
  std::ranges::stable_sort(heights_, {}, &Height::z);
}

void SampledWaves::set(Index kappa, int channel, const Height& height, const WaveParts& parts) {
  Complex* profile = profiles_[channels * kappa + channel] + height.number;
  const std::size_t count = light_.tangential_heights.size();
  if (family_of(channel) == te_family) {
    if (!height.is_axial) profile[0] = imaginary_unit * parts.across;
  } else if (height.is_axial) {
    profile[2 * count] = parts.axial;
  } else {
    profile[count] = -imaginary_unit * parts.along;
  }
}

Matrix SampledWaves::amplitudes(int order, Index begin, Index end) const {
  const int each = light_.per_kappa(), tangential = static_cast<int>(2 * light_.tangential_heights.size());
  Matrix rows(channels * (end - begin), light_.waves().count());
  for (Index kappa = begin; kappa < end; ++kappa) {
    const LightWaves::Weights weights = light_.weights(kappas_[kappa], order);
    for (int c = 0; c < channels; ++c) {
      const Complex* profile = profiles_[channels * kappa + c];
      Complex* row = rows[channels * (kappa - begin) + c];
      const int first = family_of(c) == te_family ? 0 : tangential / 2,
                last = first == 0 ? tangential / 2 : each;
      for (int fixed = 0; fixed < light_.kappa_count(); ++fixed, row += each) {
        for (int i = first; i < last; ++i)
          row[i] = profile[i] * (i < tangential ? weights.tangential : weights.axial)[fixed];
      }
    }
  }
  return rows;
}

std::vector<Reception> receptions(const Patterns& patterns, const SampledWaves& waves,
                                  const SampledWaves& typical, double tolerance) {
  const int orders = patterns.orders();
  const Index kappas = std::ssize(waves.kappas());
  std::vector<Reception> all(patterns.by_order.size());
  parallel_for(orders + 1, 1, [&](Index size, Index) {
    const auto order = static_cast<int>(size);
    const int light = waves.amplitudes(order, 0, 0).columns();
    Matrix basis;
    std::vector<std::pair<Reception*, Matrix>> readers;
    for (int m = -order; m <= order; m += std::max(2 * order, 1)) {
      const Matrix& whole = patterns.by_order[orders + m];
      Reception& reception = all[orders + m];
      reception.order = m;
      if (whole.rows() == 0) continue;
      Matrix reader = whole.column_range(whole.columns() - light, light).transposed();
      if (whole.rows() > few_patterns && basis.rows() == 0)
        basis = spanning_rows(typical.amplitudes(order, 0, std::ssize(typical.kappas())), tolerance);
      if (basis.rows() > 0 && basis.rows() < whole.rows()) {
        reception.mixing = basis * reader;
        reader = basis.adjoint();
      }
      reception.received = Matrix(channels * kappas, reader.columns());
      readers.emplace_back(&reception, std::move(reader));
    }
    for (Index first = 0; first < kappas; first += kappa_piece) {
      const Matrix amplitudes = waves.amplitudes(order, first, std::min(first + kappa_piece, kappas));
      for (const auto& [reception, reader] : readers)
        reception->received.set_block(channels * first, 0, amplitudes * reader);
    }
  });
  return all;
}

Index received_columns(const std::vector<Reception>& all) {
  Index sum = 0;
  for (const Reception& each : all) sum += each.received.columns();
  return sum;
}

Strengths mixed(const Strengths& given, const std::vector<Reception>& all, Mixing way) {
  Index from = received_columns(all), to = 0;
  for (const Reception& each : all) to += each.patterns();
  if (way == Mixing::FromPatterns) std::swap(from, to);
  const Index posts = std::ssize(given) / from;
  Strengths found(posts * to);
  Index read = 0, written = 0;
  for (const Reception& each : all) {
    Matrix mixing = each.mixing.rows() > 0 ? each.mixing : Matrix::identity(each.patterns());
    if (way == Mixing::ToPatterns) mixing = mixing.transposed();
    if (mixing.rows() == 0) continue;
    const PanelMatrix<float> product(mixing);
    parallel_for(posts, post_piece, [&](Index begin, Index end) {
      product.apply(&given[begin * from + read], from, &found[begin * to + written], to, end - begin, false);
    });
    read += mixing.columns(), written += mixing.rows();
  }
  return found;
}

}  // namespace colonnade::posts
