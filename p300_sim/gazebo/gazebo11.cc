// Lets the program at the other end of standard input, a socket, step Gazebo 11.
// server.py is that end, and describes the questions and the answers.
//
// Physics waits for each question. Left to itself, it would outrun Gazebo's sensor thread.

#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <vector>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Collision.hh>
#include <gazebo/physics/ContactManager.hh>
#include <gazebo/physics/Joint.hh>
#include <gazebo/physics/Link.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/physics/World.hh>
#include <gazebo/sensors/RaySensor.hh>
#include <gazebo/sensors/SensorsIface.hh>

namespace gazebo {

class Lockstep : public ModelPlugin {
 public:
  void Load(physics::ModelPtr model, sdf::ElementPtr sdf) override {
    model_ = model;
    wheels_[0] = model->GetJoint("left_wheel_joint");
    wheels_[1] = model->GetJoint("right_wheel_joint");
    for (auto &wheel : wheels_) wheel->SetParam("fmax", 0, sdf->Get<double>("torque"));
    contacts_ = model->GetWorld()->Physics()->GetContactManager();
    contacts_->SetNeverDropContacts(true);
    answers_ = fdopen(dup(STDIN_FILENO), "w");
    stepped_ = event::Events::ConnectWorldUpdateEnd([this] { Stepped(); });
  }

 private:
  void Stepped() {
    if (!laser_) {
      // The sensors are made by another thread. Meanwhile the chair settles on its tyres.
      if (++done_ < kSettlingSteps || !model_->GetWorld()->SensorsInitialized()) return;
      laser_ = std::dynamic_pointer_cast<sensors::RaySensor>(
          sensors::get_sensor(model_->GetLink("base_link")->GetSensorName(0)));
      if (!laser_) return;
      done_ = 0;
    }
    touched_ += Touching();
    if (done_ == steps_) Converse();
    const int left = steps_ - done_++;
    for (int side = 0; side < 2; ++side) {
      speed_[side] += (wanted_[side] - speed_[side]) / left;
      wheels_[side]->SetParam("vel", 0, speed_[side]);
    }
  }

  void Converse() {
    do {
      Answer();
      if (std::scanf("%d %lf %lf %d", &steps_, &wanted_[0], &wanted_[1], &scan_) != 4) _exit(0);
    } while (steps_ == 0);
    done_ = 0;
  }

  void Answer() {
    const auto pose = model_->WorldPose();
    std::vector<double> ranges;
    if (scan_) {
      laser_->Update(true);
      laser_->Ranges(ranges);
    }
    std::fprintf(answers_, "%.9f %.9f %.9f %.9f %.9f %d %d %zu\n", pose.Pos().X(), pose.Pos().Y(),
                 pose.Rot().Yaw(), wheels_[0]->Position(0), wheels_[1]->Position(0), touched_,
                 steps_, ranges.size());
    for (const float range : ranges) std::fwrite(&range, sizeof range, 1, answers_);
    touched_ = 0;
    if (std::fflush(answers_) != 0) _exit(0);
  }

  // Any contact of the chair, other than a wheel standing on the floor.
  bool Touching() const {
    for (unsigned index = 0; index < contacts_->GetContactCount(); ++index) {
      const physics::Contact *contact = contacts_->GetContact(index);
      const physics::Collision *ours = contact->collision1;
      if (ours->GetModel() != model_) ours = contact->collision2;
      if (ours->GetModel() != model_) continue;
      if (ours->GetName().find("hull") != std::string::npos) return true;
      for (int point = 0; point < contact->count; ++point) {
        if (std::abs(contact->normals[point].Z()) < kLeastUpright) return true;
      }
    }
    return false;
  }

  static constexpr int kSettlingSteps = 200;
  static constexpr double kLeastUpright = 0.7;

  physics::ModelPtr model_;
  physics::JointPtr wheels_[2];
  physics::ContactManager *contacts_ = nullptr;
  sensors::RaySensorPtr laser_;
  event::ConnectionPtr stepped_;
  FILE *answers_ = nullptr;
  double speed_[2] = {0, 0}, wanted_[2] = {0, 0};
  int steps_ = 0, done_ = 0, scan_ = 0, touched_ = 0;
};

GZ_REGISTER_MODEL_PLUGIN(Lockstep)

}  // namespace gazebo
