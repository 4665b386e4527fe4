/// The checker accepts proofs, and nothing else.
#include <sstream>

#include "support/backends.hpp"
#include "support/files.hpp"

namespace admit::test {
namespace {

using testing::HasSubstr;

class qap_certificates : public testing::Test {
 protected:
  [[nodiscard]] std::string stored() const {
    std::ostringstream out;
    write_certificate(out, proof);
    return out.str();
  }
  static qap_certificate parsed(const std::string& bytes) {
    std::istringstream in(bytes);
    return read_qap_certificate(in, "proof");
  }

  qap_problem problem = generate_qap(qap_family::uniform, 4, 7);
  qap_certificate proof = lower_bound(context::reference(), problem).certificate;
};

TEST_F(qap_certificates, survive_a_file) {
  const verification checked = verify(problem, parsed(stored()));
  EXPECT_TRUE(checked.valid);
  EXPECT_EQ(checked.bound, verify(problem, proof).bound);
}

TEST_F(qap_certificates, one_more_unit_of_bound_is_rejected) {
  for (auto* duals : {&proof.leader_rows, &proof.leader_columns}) {
    for (i64& dual : *duals) {
      ++dual;
      EXPECT_THAT(verify(problem, proof).reason, HasSubstr("the duals exceed the cost"));
      --dual;
    }
  }
}

TEST_F(qap_certificates, a_block_dual_that_takes_too_much_is_rejected) {
  for (const i64 value :
       {proof.block_rows[1] + (i64{50'000} << proof.scale_exponent), infinity<i64>}) {
    proof.block_rows[1] = value;
    EXPECT_THAT(verify(problem, proof).reason, HasSubstr("0 -> 0 with 1 -> "));
  }
}

TEST_F(qap_certificates, another_instance_is_rejected_even_with_a_forged_fingerprint) {
  EXPECT_THAT(verify(generate_qap(qap_family::uniform, 5, 7), proof).reason,
              HasSubstr("size 4, not 5"));
  const qap_problem other = generate_qap(qap_family::grid, 4, 7);
  EXPECT_THAT(verify(other, proof).reason, HasSubstr("another instance"));
  proof.fingerprint = other.fingerprint();
  EXPECT_FALSE(verify(other, proof).valid);
}

TEST_F(qap_certificates, malformed_fields_are_rejected) {
  const auto valid_after = [&](auto change) {
    qap_certificate changed = proof;
    change(changed);
    return verify(problem, changed).valid;
  };
  EXPECT_FALSE(valid_after([](auto& c) { c.block_columns.pop_back(); }));
  EXPECT_FALSE(valid_after([](auto& c) { c.assignment[0] = c.assignment[1]; }));
  EXPECT_FALSE(valid_after([](auto& c) { c.scale_exponent = 200; }));
  EXPECT_FALSE(valid_after([](auto& c) { --c.scale_exponent; }));
  EXPECT_FALSE(valid_after([](auto& c) { c.sense = sense::maximize; }));
}

TEST_F(qap_certificates, every_changed_or_missing_byte_is_noticed) {
  const std::string bytes = stored();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    std::string changed = bytes;
    changed[at] ^= 0x10;
    EXPECT_THROW(parsed(changed), integrity_error) << at;
    EXPECT_THROW(parsed(bytes.substr(0, at)), integrity_error) << at;
  }
  EXPECT_THROW(parsed(bytes + "\n"), integrity_error);
}

TEST(qap_certificate_versions, version_1_still_opens) {
  const verification checked =
      verify(read_qap(sample("grid6.dat")), read_qap_certificate(sample("grid6.v1.cert")));
  EXPECT_TRUE(checked.valid) << checked.reason;
  EXPECT_EQ(checked.bound, 117);
}

TEST(qap_generator, a_seed_keeps_its_instance) {
  EXPECT_EQ(generate_qap(qap_family::grid, 6, 1).fingerprint(),
            read_qap(sample("grid6.dat")).fingerprint());
}

}  // namespace
}  // namespace admit::test
