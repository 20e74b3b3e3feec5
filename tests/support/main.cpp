#include <gtest/gtest.h>

#include "brink/parallel/runtime.hpp"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const brink::Runtime runtime;
  return RUN_ALL_TESTS();
}
